// Gives the OData translator its way to the planner and the database, which it cannot import.
import { pathSegment } from '../language/field.js'
import type { Model } from '../model/model.js'
import { inSlices } from '../model/slices.js'
import { types } from '../model/types.js'
import type { Budget } from '../odata/budget.js'
import { EntityModel } from '../odata/entity-model.js'
import type { ODataRequest, ODataResponse } from '../odata/exchange.js'
import { answerGet } from '../odata/service.js'
import { describeField } from '../plan/resolve/describe-field.js'
import { aggregate } from './aggregation.js'
import type { Engine, RequestContext } from './engine.js'
import { query } from './query.js'

const entityModels = new WeakMap<Model, EntityModel>()

export async function answerOData(
  engine: Engine,
  request: ODataRequest,
  budget: Budget,
  context: RequestContext,
): Promise<ODataResponse> {
  const { model } = engine
  const response = await answerGet(
    {
      entities: entityModelOf(model),
      budget,
      timeZone: model.timeZone,
      query: (resource, common) => inSlices(() => query(engine, resource, common, context)),
      aggregate: (resource, common) => inSlices(() => aggregate(engine, resource, common, context)),
    },
    request,
  )
  budget.spend('responseBytes', Buffer.byteLength(response.body))
  return response
}

function entityModelOf(model: Model): EntityModel {
  const entities =
    entityModels.get(model) ??
    new EntityModel(
      model,
      ({ name }, field) => describeField(model, name, pathSegment(field.name)).type ?? types.text,
    )
  entityModels.set(model, entities)
  return entities
}
