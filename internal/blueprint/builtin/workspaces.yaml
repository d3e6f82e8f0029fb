# What a role gives depends on the kind of workspace. A policy is a privilege on one module:
# VIEW is module:view, and MANAGE is module:*. Only the owner cascades.
description: Personal and team workspaces, with a policy for each kind, role and module.

permissions:
  campaign:view: View campaigns
  campaign:manage: Manage campaigns
  reports:view: View reports
  reports:manage: Manage reports

kinds:
  personal:
    under: organization
  team:
    under: organization

roles:
  owner:
    owner: true # everything, here and in every team below
    description: Can do everything.
  admin:
    description: Runs a workspace.
    cascades: false
    grants:
      - organization:view
      - team:view
      # What holds on a team workspace also holds on the root.
      - on: [team, organization]
        allow: [campaign:*, reports:*, billing:*, role:*, invitation:*, team:*]
      - on: personal
        allow: [campaign:*, reports:*, team:*, billing:view]
  member:
    description: Runs a team workspace's campaigns, and reads reports.
    cascades: false
    grants:
      - organization:view
      - team:view
      - on: [team, organization]
        allow: [campaign:*, reports:view]
      - on: personal
        allow: reports:view
  viewer:
    description: Reads a team workspace's campaigns, and reports.
    cascades: false
    grants:
      - organization:view
      - team:view
      - on: [team, organization]
        allow: [campaign:view, reports:view]
      - on: personal
        allow: reports:view
  basic:
    basic: true # organization:view, without cascading
    description: Comes with joining the organization.

expectations:
  - {role: admin, on: organization, can: [billing:manage, role:manage, team:create]}
  - {role: admin, on: personal, can: [campaign:*, billing:view], cannot: [billing:manage, invitation:*]}
  - {role: admin, on: personal, inheritedFrom: organization, cannot: "*"}
  - {role: member, on: team, can: [campaign:manage, reports:view], cannot: reports:manage}
  - {role: member, on: personal, can: reports:view, cannot: campaign:*}
  - {role: viewer, on: team, can: [campaign:view, reports:view], cannot: campaign:manage}
