import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";

/** A temporary folder of files, with a space and an accent in its path. */
export class Scratch {
  root = fs.mkdtempSync(path.join(tmpdir(), "exprls café "));

  path(name) {
    return path.join(this.root, name);
  }

  /** `files` maps relative paths to their text. */
  write(files, options) {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), text, options);
    }
  }

  remove() {
    fs.rmSync(this.root, { recursive: true });
  }
}
