import type { JSX } from 'preact'
import { useRef } from 'preact/hooks'
import type { Operator } from '../../client/index.js'
import { operandOf } from '../../language/operators.js'
import { periodsFor } from '../state/choices.js'
import { isNumeric, resolve, type ResourceContext } from '../state/fields.js'
import { singleReferenceOf } from '../state/labels.js'
import { operandType, operatorLabel, operatorsFor } from '../state/operators.js'
import { emptyGroup, emptyRule, type Group, type Rule, type RuleNode } from '../state/rules.js'
import { FieldPicker } from './field-picker.js'
import { Icon, RemoveButton } from './icon.js'
import { PeriodInput, ReferenceInput, TextInput } from './suggesting-inputs.js'
import { ListInput, ValueInput } from './value-input.js'

interface GroupProps {
  scope: ResourceContext
  group: Group
  onChange: (group: Group) => void
  onRemove?: () => void
  /** The label of the button that calls `onRemove`. */
  removal?: string
}

export function GroupEditor({
  scope,
  group,
  onChange,
  onRemove,
  removal = 'Remove group',
}: GroupProps): JSX.Element {
  const addButton = useRef<HTMLButtonElement>(null)
  const setRules = (rules: Group['rules']): void => onChange({ ...group, rules })
  const add = (rule: RuleNode): void => setRules([...group.rules, rule])

  function editorFor(rule: RuleNode, at: number): JSX.Element {
    const shared = {
      scope,
      onChange: (next: RuleNode) => setRules(group.rules.with(at, next)),
      onRemove: () => {
        addButton.current?.focus()
        setRules(group.rules.toSpliced(at, 1))
      },
    }
    if ('text' in rule) {
      return (
        <div class="line">
          <input
            class="text-rule"
            aria-label="Condition as text"
            spellcheck={false}
            value={rule.text}
            onInput={(event) => shared.onChange({ text: event.currentTarget.value })}
          />
          <RemoveButton label="Remove condition" onClick={shared.onRemove} />
        </div>
      )
    }
    return 'rules' in rule ? <GroupEditor group={rule} {...shared} /> : <RuleEditor rule={rule} {...shared} />
  }

  return (
    <div class="group" role="group" aria-label={`Conditions on ${scope.resource.name}`}>
      <div class="line">
        <select
          class="logic"
          aria-label="Logic"
          value={group.logic}
          onChange={(event) => onChange({ ...group, logic: event.currentTarget.value as Group['logic'] })}
        >
          <option value="and">All of</option>
          <option value="or">Any of</option>
          <option value="nor">None of</option>
        </select>
        <button ref={addButton} class="quiet" aria-label="Add condition" onClick={() => add(emptyRule)}>
          <Icon name="plus" /> Condition
        </button>
        <button
          class="quiet"
          aria-label="Add group"
          onClick={() => add({ logic: group.logic === 'and' ? 'or' : 'and', rules: [emptyRule] })}
        >
          <Icon name="plus" /> Group
        </button>
        {onRemove && <RemoveButton label={removal} onClick={onRemove} />}
      </div>
      {group.rules.map(editorFor)}
    </div>
  )
}

interface RuleProps {
  scope: ResourceContext
  rule: Rule
  onChange: (rule: Rule) => void
  onRemove: () => void
}

function RuleEditor({ scope, rule, onChange, onRemove }: RuleProps): JSX.Element {
  const { field, operator } = rule
  const target = resolve(scope, field)

  function setField(next: string): void {
    const nextTarget = resolve(scope, next)
    // Mending a name, or moving to a field of the same type, keeps what was typed.
    const keeps =
      field !== '' && (!target || target.type?.type === nextTarget?.type?.type) && !nextTarget?.resource
    const operators = operatorsFor(nextTarget)
    onChange(
      keeps && operators.includes(operator)
        ? { ...rule, field: next }
        : { field: next, operator: operators[0] ?? 'eq', values: [] },
    )
  }

  function setOperator(next: Operator): void {
    onChange({
      ...rule,
      operator: next,
      values: operandOf(next) === operandOf(operator) ? rule.values : rule.values.slice(0, 1),
    })
  }

  return (
    <div class="rule">
      <div class="line">
        <FieldPicker
          scope={scope}
          label="Field"
          field={field}
          relations
          takesFocus={rule === emptyRule}
          onPick={setField}
        />
        <select
          class="operator"
          aria-label="Operator"
          value={operator}
          onChange={(event) => setOperator(event.currentTarget.value as Operator)}
        >
          {[...new Set([...operatorsFor(target), operator])].map((name) => (
            <option key={name} value={name}>
              {operatorLabel(name, target?.type)}
            </option>
          ))}
        </select>
        <Operand rule={rule} scope={scope} onChange={(values) => onChange({ ...rule, values })} />
        <RemoveButton label="Remove condition" onClick={onRemove} />
      </div>
      {operandOf(operator) === 'filter' && target?.resource && (
        <GroupEditor
          scope={{ ...scope, resource: target.resource }}
          group={rule.where ?? emptyGroup}
          onChange={(where) => onChange({ ...rule, where })}
        />
      )}
    </div>
  )
}

interface OperandProps {
  rule: Rule
  scope: ResourceContext
  onChange: (values: string[]) => void
}

function Operand({ scope, rule: { field, operator, values }, onChange }: OperandProps): JSX.Element | null {
  const [first = '', second = ''] = values
  const fieldType = resolve(scope, field)?.type
  const type = operandType(operator, fieldType)
  switch (operandOf(operator)) {
    case 'text':
    case 'value': {
      const input = { label: 'Value', value: first, onChange: (value: string) => onChange([value]) }
      const periods = periodsFor(operator, fieldType)
      const reference = type && singleReferenceOf(scope, field)
      if (periods) return <PeriodInput {...input} periods={periods} />
      const keyPattern = isNumeric(type)
        ? /^[-\d.]*$/
        : type?.kind === 'uuid'
          ? /^[-\da-f]{32,36}$/i
          : undefined
      if (reference) return <ReferenceInput {...input} reference={reference} valuePattern={keyPattern} />
      if ((type ?? fieldType)?.kind === 'text') return <TextInput {...input} {...{ scope, field }} />
      return <ValueInput {...input} type={type} />
    }
    case 'range':
      return (
        <>
          <ValueInput type={type} label="From" value={first} onChange={(low) => onChange([low, second])} />
          <span class="note">and</span>
          <ValueInput type={type} label="To" value={second} onChange={(high) => onChange([first, high])} />
        </>
      )
    case 'list':
      return <ListInput type={type} value={values} onChange={onChange} />
    default:
      return null
  }
}
