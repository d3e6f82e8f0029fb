# A role is a starting point: a membership's allow and deny switch any code for one member
# on one project.
description: Projects with sensitive records, and access that is tuned for each member.

kinds:
  project:
    under: [organization, project]

roles:
  owner:
    owner: true # everything, here and in every team below
    description: Can do everything.
  admin:
    description: Runs a project, its members and its tables.
    grants:
      # &everyone and &records name these lists, so that the roles below can repeat them.
      - &everyone [organization:view, team:view, schema:view]
      - &records [data:create, data:view, data:edit, data:delete, document:view, personal_info:view]
      - invitation:create
      - team:manage_members
      - team:edit
      - schema:manage
  consultant:
    description: Works on records, with their documents and personal data.
    grants: [*everyone, *records, invitation:create]
  staff:
    description: Adds and edits records, without their documents or personal data.
    grants: [*everyone, data:create, data:view, data:edit, invitation:create]
  guest:
    description: Reads records, without their documents or personal data.
    grants: [*everyone, data:view]
  basic:
    basic: true # organization:view, without cascading
    description: Comes with joining the organization.

expectations:
  - {role: admin, on: project, can: [data:*, schema:manage, team:manage_members]}
  - {role: consultant, on: project, can: [data:*, personal_info:view], cannot: [schema:manage, team:manage_members]}
  - {role: staff, on: project, can: [data:edit, invitation:create], cannot: [data:delete, document:view, personal_info:view]}
  - {role: guest, on: project, inheritedFrom: project, can: data:view, cannot: [data:create, invitation:create]}
