import { Component, type ReactNode } from "react";
import { Failure } from "./states.js";

/** Shows a screen's crash, such as a script that an upgrade of the server replaced, instead of a blank page. */
export class Boundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown) {
    return { error };
  }

  override render() {
    return this.state.error ? (
      <Failure error={this.state.error} retry={() => location.reload()} />
    ) : (
      this.props.children
    );
  }
}
