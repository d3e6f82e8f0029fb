import { Anchor } from "@mantine/core";
import { findError } from "@rolecall/client";
import { useRolecall } from "@rolecall/client/react";
import { useState } from "react";
import { Link } from "wouter";
import { SignInOptionsDocument } from "../operations/generated.js";
import { Form, Input, type Values } from "../ui/Form.js";
import { useLoad } from "../ui/load.js";
import { Entry } from "./Entry.js";
import { Providers } from "./providers.js";
import { AwaitingApproval } from "./SignUp.js";

export function LogIn() {
  const rolecall = useRolecall();
  const options = useLoad(SignInOptionsDocument, {}).data?.signInOptions;
  const [pending, setPending] = useState(false);
  const logIn = (values: Values) =>
    rolecall.logIn(values.text("email"), values.text("password")).catch((error: unknown) => {
      if (findError(error, "UNAUTHENTICATED")?.reason !== "SIGNUP_PENDING") throw error;
      setPending(true);
    });
  if (pending) return <AwaitingApproval />;

  const signUp = options && options.signupMode !== "INVITE" && (
    <>
      No account yet?{" "}
      <Anchor component={Link} href="/signup" underline="always">
        Sign up
      </Anchor>
    </>
  );
  return (
    <Entry title="Log in" footer={signUp}>
      <Providers providers={options?.providers ?? []} />
      <Form submit="Log in" wide onSubmit={logIn}>
        <Input name="email" label="Email address" type="email" autoComplete="username" required autoFocus />
        <Input name="password" label="Password" type="password" autoComplete="current-password" required />
      </Form>
      <Anchor href="/reset" ta="center">
        Forgot your password?
      </Anchor>
    </Entry>
  );
}
