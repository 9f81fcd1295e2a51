import { join } from 'node:path'
import ts from 'typescript'

const root = join(import.meta.dirname, '../..')
const client = [join(root, 'src/client/index.ts')]
const options: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  types: [],
  paths: { 'pgwhere/client': client, 'pgwhere-client': client },
}
const parsed = new Map<string, ts.SourceFile | undefined>()

/** Compiles modules that exist only in memory, as if they were in `folder`. Each error comes with its line. */
export function compile(modules: Record<string, string>, folder = import.meta.dirname) {
  const sources = new Map(Object.entries(modules).map(([name, text]) => [join(folder, name), text]))
  const disk = ts.createCompilerHost(options)
  const program = ts.createProgram([...sources.keys()], options, {
    ...disk,
    fileExists: (path) => sources.has(path) || disk.fileExists(path),
    getSourceFile(path, language) {
      if (sources.has(path)) return ts.createSourceFile(path, sources.get(path)!, language)
      if (!parsed.has(path)) parsed.set(path, disk.getSourceFile(path, language))
      return parsed.get(path)
    },
  })
  const errors = [...sources.keys()]
    .map((path) => program.getSourceFile(path)!)
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => ({
      line: file!.text.split('\n')[file!.getLineAndCharacterOfPosition(start!).line]!.slice(0, 300),
      message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    }))
  // A wrong row type is reported once for each row.
  return {
    errors: errors.filter(({ line }, at) => line !== errors[at - 1]?.line),
    instantiations: program.getInstantiationCount(),
  }
}
