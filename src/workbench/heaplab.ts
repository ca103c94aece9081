// What a lab's `import … from "heaplab"` gets in a browser. If deno.json pointed straight at a file
// outside this folder, Deno would link the kit's own config, and all its packages, into this one.

export * from "../api/checks.ts";
