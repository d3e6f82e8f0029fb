import { Anchor, Text } from "@mantine/core";
import { useRolecall } from "@rolecall/client/react";
import { useState } from "react";
import { Link } from "wouter";
import { SignInOptionsDocument } from "../operations/generated.js";
import { Form, Input, type Values } from "../ui/Form.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Entry } from "./Entry.js";
import { Providers } from "./providers.js";

export function SignUp() {
  const rolecall = useRolecall();
  const load = useLoad(SignInOptionsDocument, {});
  const [pending, setPending] = useState(false);
  const signUp = async (values: Values) => {
    const { user } = await rolecall.signUp({
      name: values.text("name"),
      email: values.text("email"),
      password: values.text("password"),
    });
    setPending(!user);
  };
  if (pending) return <AwaitingApproval />;

  const logIn = (
    <>
      Already have an account?{" "}
      <Anchor component={Link} href="/" underline="always">
        Log in
      </Anchor>
    </>
  );
  return (
    <Entry title="Create your account" footer={logIn}>
      <Loaded load={load}>
        {({ signInOptions: { signupMode, providers } }) =>
          signupMode === "INVITE" ? (
            <Text>Signing up here takes an invitation. Open the link in yours, or ask an administrator for one.</Text>
          ) : (
            <>
              <Providers providers={providers} />
              <Form submit={signupMode === "APPROVAL" ? "Request an account" : "Sign up"} wide onSubmit={signUp}>
                <Input name="name" label="Name" autoComplete="name" required autoFocus />
                <Input name="email" label="Email address" type="email" autoComplete="username" required />
                <Input
                  name="password"
                  label="Password"
                  type="password"
                  autoComplete="new-password"
                  description="At least 8 characters."
                  required
                />
              </Form>
            </>
          )
        }
      </Loaded>
    </Entry>
  );
}

export function AwaitingApproval() {
  return (
    <Entry title="Awaiting approval">
      <Text>
        An administrator has your request. You will get an email when they have decided, and can log in once they
        approve.
      </Text>
      <Anchor href="/">Back to log-in</Anchor>
    </Entry>
  );
}
