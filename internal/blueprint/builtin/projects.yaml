# A role on a project reaches all of its modules. A role on a module stays there.
description: Projects divided into modules, each with its own tables.

kinds:
  project:
    under: organization
  module:
    under: project

roles:
  owner:
    owner: true # everything, here and in every team below
    description: Can do everything.
  admin:
    description: Runs a project and its modules.
    assignableOn: project
    grants: [organization:view, schema:*, data:*, document:view, team:view, team:create, team:edit]
  auditor:
    description: Works on a project's rows, and can't change its tables.
    assignableOn: project
    grants: [organization:view, schema:view, data:*, document:view, team:view]
  dataowner:
    description: Runs one module.
    assignableOn: module
    grants: [organization:view, schema:*, data:*, document:view, team:view, team:edit]
  basic:
    basic: true # organization:view, without cascading
    description: Comes with joining the organization.

expectations:
  - {role: admin, on: project, can: team:create, cannot: [team:delete, team:manage_members]}
  - {role: admin, on: module, inheritedFrom: project, can: [schema:*, data:*]}
  - {role: auditor, on: module, inheritedFrom: project, can: [schema:view, data:*], cannot: schema:manage}
  - {role: dataowner, on: module, can: [schema:*, data:*, team:edit], cannot: team:create}
