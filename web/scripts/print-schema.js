// Writes the whole schema to one file.
import { writeFileSync } from "node:fs";
import { lexicographicSortSchema, printSchema } from "graphql";
import { loadSchema } from "./schema.js";

const path = process.argv[2];
if (!path) throw new Error("Name the file to write.");
writeFileSync(path, printSchema(lexicographicSortSchema(loadSchema())) + "\n");
