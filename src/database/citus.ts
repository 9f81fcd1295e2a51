// Citus runs a statement's parts on other servers, whose sessions have settings of their own.
import type { Database } from './database.js'
import type { PipelineStep } from './pipeline.js'
import { fixedSettings } from './session-settings.js'

// The coordinator itself keeps the time limit, and logs in to the workers as the current role.
const names = [
  ...Object.keys(fixedSettings(0)).filter((name) => name !== 'statement_timeout'),
  'lock_timeout',
  'request.jwt.claims',
]

/**
 * Gives the workers this session's settings until the transaction ends. Citus passes on `set local` within a
 * transaction block, and never `set_config`.
 */
export const shareSettings: PipelineStep = {
  text: `do $$ declare name text; before text := pg_catalog.current_setting('citus.propagate_set_commands'); begin
    perform pg_catalog.set_config('citus.propagate_set_commands', 'local', true);
    foreach name in array array['${names.join("', '")}'] loop
      continue when pg_catalog.current_setting(name, true) is null;
      execute pg_catalog.format('set local %s = %L;', name, pg_catalog.current_setting(name));
    end loop;
    perform pg_catalog.set_config('citus.propagate_set_commands', before, true);
  end $$`,
  values: [],
}

/** The same database, whose statements all run with `hasWorkers`. */
export function withWorkers(database: Database): Database {
  return {
    read: (statement, options) => database.read(statement, { ...options, hasWorkers: true }),
    snapshot: (work, options) => database.snapshot(work, { ...options, hasWorkers: true }),
    write: (work, options) => database.write(work, { ...options, hasWorkers: true }),
    stream: (statement, options) => database.stream(statement, { ...options, hasWorkers: true }),
    close: () => database.close(),
  }
}
