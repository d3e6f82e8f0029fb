# Only ROOT cascades, so a team's contracts are seen by its members, the organization's
# owners and superusers, and nobody else.
description: Teams that keep their contracts, checklists and email agent to themselves.

kinds:
  team:
    under: [organization, team]

roles:
  ROOT:
    owner: true # everything, here and in every team below
    description: Can do everything.
  ADMIN:
    description: Runs one team and its contracts.
    cascades: false
    grants:
      - organization:view
      - contract:*
      - checklist:*
      - email_agent:*
      - invitation:*
      - team:view
      - team:edit
      - team:manage_members
      - personal_info:view
  VIEWER:
    description: Reads one team's contracts.
    cascades: false
    grants: [organization:view, contract:view, checklist:view, email_agent:view, team:view]
  basic:
    basic: true # organization:view, without cascading
    description: Comes with joining the organization.

expectations:
  - {role: ROOT, on: team, inheritedFrom: organization, can: "*"}
  - role: ADMIN
    on: team
    can: [contract:analyze, email_agent:configure, team:manage_members]
    cannot: [team:create, team:delete, role:manage]
  - {role: ADMIN, on: team, inheritedFrom: team, cannot: "*"}
  - {role: VIEWER, on: team, can: contract:view, cannot: [contract:edit, contract:analyze]}
  - {role: VIEWER, on: team, inheritedFrom: organization, cannot: "*"}
