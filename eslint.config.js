import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import tseslint from 'typescript-eslint'

/** The stages of a request, in order. A stage imports only from those before it. */
const stages = [
  'language',
  'model',
  'request',
  'config',
  'catalog',
  'grids',
  'odata',
  'plan',
  'sql',
  'database',
  'engine',
  'http',
  'cli',
]
const serverStages = stages.filter((stage) => stage !== 'language')
const browserParts = ['client', 'explorer']

/** What a stage may not import although it comes earlier, or is a package. */
const unknownTo = {
  language: ['knex', 'pg', 'fastify', 'zod', 'node:*'],
  model: ['knex', 'pg', 'fastify'],
  request: ['knex', 'pg', 'fastify'],
  config: ['knex', 'pg', 'fastify'],
  catalog: ['knex', 'pg', 'fastify'],
  grids: ['knex', 'pg', 'fastify'],
  odata: ['knex', 'pg', 'fastify'],
  plan: ['knex', 'pg', 'fastify', 'node:fs', 'node:net'],
  sql: ['pg', 'fastify'],
  database: ['fastify'],
  engine: ['fastify'],
  http: ['pg', '**/sql/**'],
}

const forbid = (folder, folders, others = []) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            group: [...folders.map((name) => `**/${name}/**`), ...others],
            message: `${folder} must not depend on this: see docs/architecture.md.`,
          },
        ],
      },
    ],
  },
})

export default defineConfig(
  { ignores: ['**/dist', '.tap', 'test/sql/snapshots.cjs', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/interop/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  stages.map((stage, index) =>
    forbid(stage, [...stages.slice(index + 1), ...browserParts], unknownTo[stage]),
  ),
  forbid('client', [...serverStages, 'explorer'], ['node:*']),
  forbid('explorer', serverStages, ['node:*']),
)
