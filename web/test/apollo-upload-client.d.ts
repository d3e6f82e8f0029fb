// The package has JSDoc types only, which the compiler doesn't read in node_modules.
declare module "apollo-upload-client/UploadHttpLink.mjs" {
  import { HttpLink } from "@apollo/client";

  export default HttpLink;
}
