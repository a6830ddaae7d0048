// What make-lsp adds to the Language Server Protocol.

import { type Location, RequestType, RequestType0, type TextDocumentIdentifier } from "vscode-languageclient/node";

export type Action = "run" | "explain";

/** A target, and a makefile that has it. This is the argument of a code lens. */
export interface Goal {
  uri: string;
  target: string;
}

export interface Target {
  name: string;
  description: string;
  section: string | null;
  isDefault: boolean;
  location: Location | null;
}

export interface Makefile {
  uri: string;
  /** Whether it is the root makefile of a workspace folder. */
  isMain: boolean;
  targets: Target[];
}

/** It lacks only the target, which goes last. */
export interface CommandLine {
  program: string;
  arguments: string[];
  directory: string;
  /** Whether it reads the root makefile of a workspace folder. */
  isMain: boolean;
}

export const targetsRequest = new RequestType0<Makefile[], void>("memake/targets");

export const commandLineRequest = new RequestType<
  { textDocument: TextDocumentIdentifier; action: Action },
  CommandLine,
  void
>("memake/commandLine");
