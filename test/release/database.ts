// Written by `pgwhere types`. Run it again when the database or the configuration changes.

export interface Database {
  cities: {
    key: [number | string | bigint]
    row: {
      id: number
      name: string
    }
    computed: Record<never, never>
    relations: {
      people: { resource: "people"; many: true }
      people_by_city_id: { resource: "people"; many: true }
    }
  }
  clubs: {
    key: [number | string | bigint]
    row: {
      id: number
      name: string
    }
    computed: Record<never, never>
    relations: {
      memberships: { resource: "memberships"; many: true }
      memberships_by_club_id: { resource: "memberships"; many: true }
      people: { resource: "people"; many: true }
      people_via_memberships: { resource: "people"; many: true }
    }
  }
  memberships: {
    key: [number | string | bigint, number | string | bigint]
    row: {
      person_id: number
      club_id: number
    }
    computed: Record<never, never>
    relations: {
      person: { resource: "people"; many: false }
      person_id_people: { resource: "people"; many: false }
      club: { resource: "clubs"; many: false }
      club_id_clubs: { resource: "clubs"; many: false }
    }
  }
  notes: {
    key: [number | string | bigint]
    row: {
      id: number
      rank: number | null
    }
    computed: Record<never, never>
    relations: Record<never, never>
  }
  old_notes: {
    key: []
    row: {
      id: number
      rank: number | null
    }
    computed: Record<never, never>
    relations: Record<never, never>
  }
  people: {
    key: [number | string | bigint]
    row: {
      id: number
      name: { given_names: string | null; surname: string | null } | null
      nick: string | null
      age: number | null
      mood: "Sad" | "Fine" | "Happy" | null
      city_id: number | null
      tags: (string | null)[] | null
      prefs: unknown
      seen_at: string | null
    }
    computed: Record<never, never>
    relations: {
      city: { resource: "cities"; many: false }
      city_id_cities: { resource: "cities"; many: false }
      pets: { resource: "pets"; many: true }
      pets_by_person_id: { resource: "pets"; many: true }
      memberships: { resource: "memberships"; many: true }
      memberships_by_person_id: { resource: "memberships"; many: true }
      clubs: { resource: "clubs"; many: true }
      clubs_via_memberships: { resource: "clubs"; many: true }
    }
  }
  pets: {
    key: [number | string | bigint]
    row: {
      id: number
      person_id: number | null
      name: string | null
      weight: number | string | null
    }
    computed: Record<never, never>
    relations: {
      person: { resource: "people"; many: false }
      person_id_people: { resource: "people"; many: false }
    }
  }
  samples: {
    key: [number | string | bigint]
    row: {
      id: number | string
      amount: number | string | null
      ratio: number | null
      span: string | null
      day: string | null
      uid: string | null
      bytes: string | null
      ip: string | null
      raw: unknown
      "odd \"name\"": string | null
    }
    computed: Record<never, never>
    relations: Record<never, never>
  }
}
