# The default. A role given on a team also applies in every team below it.
description: Owners, admins and viewers, in teams that nest.

kinds:
  team:
    under: [organization, team]

roles:
  owner:
    owner: true # everything, here and in every team below
    description: Can do everything.
  admin:
    description: Can do everything except manage billing and archive the organization.
    grants:
      - organization:view
      # Written out at load, as plain grants over the codes of every blueprint.
      - allow: "*"
        except: [billing:manage, organization:delete]
  viewer:
    description: Can read, and change nothing.
    grants:
      - organization:view
      - team:view
      - role:view
      - contract:view
      - checklist:view
      - schema:view
      - data:view
      - document:view
  basic:
    basic: true # organization:view, without cascading
    description: Comes with joining the organization.

expectations:
  - {role: owner, on: team, inheritedFrom: organization, can: "*"}
  - role: admin
    on: organization
    can: [organization:edit, billing:view, team:*, role:*, audit:view]
    cannot: [billing:manage, organization:delete]
  - role: viewer
    on: team
    inheritedFrom: team
    can: [team:view, contract:view, data:view]
    cannot: [team:edit, data:edit, personal_info:view, invitation:*]
  - {role: basic, on: team, inheritedFrom: organization, cannot: "*"}
