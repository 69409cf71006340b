paths:
  /v1/apps/{app}/activity:
    parameters: &activityFilters
      - {$ref: "#/components/parameters/App"}
      - {name: link, in: query, description: Only the entries of the links that have had this code., schema: {type: string}}
      - {name: batch, in: query, description: Only the entries of the batch with this id., schema: {type: string}}
    get:
      operationId: listActivity
      tags: [activity]
      summary: Who changed what, and who downloaded personal data, in the last 180 days, newest first.
      security: [{key: []}]
      parameters: [{$ref: "#/components/parameters/Cursor"}, {$ref: "#/components/parameters/Limit"}]
      responses:
        "200": {$ref: "#/components/responses/Activity"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/activity.csv:
    parameters: *activityFilters
    get:
      operationId: downloadActivity
      tags: [activity]
      summary: The same entries, with times in the app's zone.
      security: [{key: []}]
      responses:
        "200":
          description: A row for each field of each entry.
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/activity/{id}/restore:
    parameters:
      - {$ref: "#/components/parameters/App"}
      - {name: id, in: path, required: true, description: An entry that is restorable., schema: {type: string}}
    post:
      operationId: restoreLink
      tags: [activity]
      summary: Put a link back as it was before this entry changed or deleted it.
      description: A deleted link gets its results back too. The answer is 409 if another link has taken the code, or if the link's batch has been deleted.
      security: [{key: []}]
      responses:
        "200":
          description: The link.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Link"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/activity:
    get:
      operationId: listServerActivity
      tags: [activity]
      summary: The entries that belong to no app, such as an app's deletion (admin key only).
      security: [{key: []}]
      parameters: [{$ref: "#/components/parameters/Cursor"}, {$ref: "#/components/parameters/Limit"}]
      responses:
        "200": {$ref: "#/components/responses/Activity"}
        default: {$ref: "#/components/responses/Problem"}
components:
  responses:
    Activity:
      description: A page of the activity log.
      content:
        application/json:
          schema:
            type: object
            required: [entries]
            properties:
              entries: {type: array, items: {$ref: "#/components/schemas/ActivityEntry"}}
              next_cursor: {type: string, description: Absent on the last page.}
  schemas:
    ActivityEntry:
      type: object
      required: [id, at, key, action, object, changes]
      properties:
        id: {type: string}
        at: {type: string, format: date-time}
        key: {type: string, description: 'The name of the key, or "admin", or "command line".'}
        key_id: {type: string, description: Only for a key of the app. It tells apart keys of one name.}
        action:
          type: string
          description: Later releases may add more.
          enum: [app.created, app.updated, app.deleted, link.created, link.updated, link.deleted, link.restored,
                 links.imported, batch.created, batch.resumed, batch.updated, batch.deleted, key.created,
                 key.revoked, admin_key.replaced, signing_key.rotated, webhook.created, webhook.deleted,
                 webhook.enabled, webhook.secret_rotated, webhook.tested, webhook.message_resent,
                 report_page.created, report_page.deleted, install.reset, install.erased, user.erased,
                 ref.erased, event_name.freed, detail.dropped, trial.started, trial.reset,
                 installs.downloaded, breakdown.downloaded, batch.downloaded, report_page.downloaded,
                 request.made]
        object: {type: string, description: "A code or an id. It is empty for an install, a user and a reference, which identify a person."}
        changes:
          type: object
          description: 'The fields that differ, by names such as path and params.color. A secret is "(hidden)".'
          additionalProperties:
            type: object
            required: [before, after]
            properties:
              before: {nullable: true, description: Null if the field was not set.}
              after: {nullable: true, description: Null if the field is not set any more.}
        restorable: {type: boolean, description: Set if the entry has kept its link as that was before.}
