// The commands `check` and `types`, which load the catalog, print something and exit.

import type { Settings } from '../config/settings.js'
import { describeSchema } from '../engine/describe.js'
import { openService } from '../engine/service.js'
import type { Model } from '../model/model.js'
import { withDatabase } from './database.js'
import { requireAuthBeyondLoopback } from './serve.js'
import { functionWarnings, servedSummary } from './startup-message.js'
import { typesFor } from './types.js'
import { unguardedWarnings } from './unguarded.js'

/** Fails for whatever would stop the server from starting, except for a port that is in use. */
export function check(settings: Settings): Promise<void> {
  requireAuthBeyondLoopback(settings)
  return print(settings, (model, isDemo) =>
    [
      `The settings fit: ${servedSummary(model, settings, isDemo)}.`,
      ...unguardedWarnings(model, settings),
      ...functionWarnings(model),
    ].join('\n'),
  )
}

export function types(settings: Settings): Promise<void> {
  return print(settings, (model) => typesFor(describeSchema(model), settings.bigNumbers).trimEnd())
}

function print(given: Settings, textFor: (model: Model, isDemo: boolean) => string): Promise<void> {
  return withDatabase(given, async (settings, demo) => {
    const service = await openService(settings)
    try {
      console.log(textFor(service.engine.model, !!demo))
    } finally {
      await service.close()
    }
  })
}
