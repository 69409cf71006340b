paths:
  /v1/apps/{app}/results:
    parameters: &selection
      - {$ref: "#/components/parameters/App"}
      - name: from
        in: query
        description: The first day, in the app's time zone. By default the period has 30 days; it may have 366.
        schema: {type: string, format: date}
      - {name: to, in: query, description: The last day. By default today., schema: {type: string, format: date}}
      - {name: link, in: query, description: Only the link with this code., schema: {type: string}}
      - {name: batch, in: query, description: Only the links of the batch with this id., schema: {type: string}}
      - {name: campaign, in: query, description: Only links with this campaign.name., schema: {type: string}}
      - {name: source, in: query, description: "Only this row of a breakdown. It may go with a campaign only.", schema: {type: string}}
      - {name: medium, in: query, description: As source., schema: {type: string}}
      - {name: param.NAME, in: query, description: "As source, as in param.inviter=7.", schema: {type: string}}
      - {name: os, in: query, schema: {type: string, enum: [android, ios, harmony, desktop, unknown]}}
      - {name: environment, in: query, description: "Only this browser, or none.", schema: {type: string}}
    get:
      operationId: getResults
      tags: [results]
      summary: Clicks, opens, store taps and installs of the app, a campaign, a batch or a link.
      security: [{key: []}]
      parameters:
        - {name: compare, in: query, description: Also give the totals of the period of the same length before., schema: {type: string, enum: [previous]}}
      responses:
        "200":
          description: The report.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Report"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/results.csv:
    parameters: *selection
    get:
      operationId: downloadResults
      tags: [results]
      summary: One table of the same report, for a spreadsheet.
      security: [{key: []}]
      parameters:
        - {name: by, in: query, schema: {type: string, enum: [day, os, environment, campaign], default: day}}
        - {$ref: "#/components/parameters/Units"}
      responses:
        "200":
          description: The table.
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/results/detail:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: getResultsDetail
      tags: [results]
      summary: Up to which day the detail of results has been dropped.
      security: [{key: []}]
      responses:
        "200":
          description: The state.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ResultsDetail"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: dropResultsDetail
      tags: [results]
      summary: Drop the breakdowns of all days up to one, and keep their totals. It needs the admin key, and cannot be undone.
      security: [{key: []}]
      parameters:
        - {name: to, in: query, required: true, description: "The last day to drop, at the latest today.", schema: {type: string, format: date}}
      responses:
        "202":
          description: Reports no longer have the detail, and it is being deleted in the background.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ResultsDetail"}
        default: {$ref: "#/components/responses/Problem"}
components:
  schemas:
    ResultsDetail:
      type: object
      required: [deleting]
      properties:
        dropped_to: {type: string, format: date, description: The last day without detail. Absent if none has been dropped.}
        deleting: {type: boolean, description: Dropped detail is still being deleted from the store.}
    Gaps:
      type: array
      description: >-
        What the answer may lack. Absent if it is whole. A CSV file gives the reasons in a last column, incomplete,
        and in Deferlink-Warning headers.
      items:
        type: object
        required: [part, reason, from, to]
        properties:
          part:
            type: string
            enum: [totals, previous, rows, by_campaign, splits, hours]
            description: With totals, every figure may be incomplete. Splits are by_os and by_environment. Incomplete hours are left out.
          reason: {type: string, enum: [detail_dropped, too_many_values, daily_limit, too_many_currencies]}
          from: {type: string, format: date}
          to: {type: string, format: date}
    Counts:
      type: object
      required: [clicks, opens, store_taps, installs, installs_exact, installs_guessed, installs_organic]
      properties:
        clicks: {type: integer}
        opens: {type: integer}
        store_taps: {type: integer}
        installs: {type: integer, description: The sum of the three kinds.}
        installs_exact: {type: integer}
        installs_guessed: {type: integer}
        installs_organic: {type: integer}
        installs_flagged: {type: integer, description: Those of the installs that have a flag.}
        existing_users: {type: integer, description: "First launches of an app that was installed long before. They are no installs."}
    Amounts: {type: object, additionalProperties: {type: integer}}
    Reengaged:
      type: object
      description: >-
        What installs did after opening a link, credited to that link. The same events are also in events and revenue,
        credited to whatever brought the install, so the two must not be added.
      additionalProperties: {type: integer}
    Figures:
      allOf:
        - {$ref: "#/components/schemas/Counts"}
        - type: object
          required: [events, revenue, verified_events, verified_revenue, retained]
          properties:
            events: {$ref: "#/components/schemas/Amounts"}
            revenue: {$ref: "#/components/schemas/Amounts"}
            verified_events: {$ref: "#/components/schemas/Amounts"}
            verified_revenue: {$ref: "#/components/schemas/Amounts"}
            reengaged_events: {$ref: "#/components/schemas/Reengaged"}
            reengaged_revenue: {$ref: "#/components/schemas/Reengaged"}
            verified_reengaged_events: {$ref: "#/components/schemas/Reengaged"}
            verified_reengaged_revenue: {$ref: "#/components/schemas/Reengaged"}
            retained:
              type: object
              description: How many of the period's installs had an event 1, 7 and 30 days after their own day.
              properties: {d1: {type: integer}, d7: {type: integer}, d30: {type: integer}}
    Report:
      type: object
      required: [from, to, timezone, totals, days, by_os, by_environment]
      properties:
        from: {type: string, format: date}
        to: {type: string, format: date}
        timezone: {type: string}
        totals: {$ref: "#/components/schemas/Figures"}
        incomplete: {$ref: "#/components/schemas/Gaps"}
        previous: {$ref: "#/components/schemas/Figures"}
        previous_from: {type: string, format: date}
        previous_to: {type: string, format: date}
        hours:
          type: array
          description: For one of the last 7 days, unless the query names a system, a browser or a parameter.
          items:
            allOf:
              - {$ref: "#/components/schemas/Counts"}
              - {type: object, required: [hour], properties: {hour: {type: integer}}}
        days:
          type: array
          items:
            allOf:
              - {$ref: "#/components/schemas/Figures"}
              - {type: object, required: [date], properties: {date: {type: string, format: date}}}
        by_os:
          type: array
          items:
            allOf:
              - {$ref: "#/components/schemas/Counts"}
              - {type: object, required: [os], properties: {os: {type: string}}}
        by_environment:
          type: array
          items:
            allOf:
              - {$ref: "#/components/schemas/Counts"}
              - type: object
                required: [environment, os]
                properties:
                  environment: {type: string, description: "The browser, or none where there was no landing page."}
                  os: {type: string}
                  drop:
                    type: object
                    description: Set if this browser has all but stopped opening the app in the period's last 3 days.
                    properties:
                      earlier_open_rate: {type: number}
                      recent_open_rate: {type: number}
        by_campaign:
          type: array
          description: Only for the whole app with no filter. The 10,000 with the most clicks.
          items:
            allOf:
              - {$ref: "#/components/schemas/Counts"}
              - {type: object, required: [campaign], properties: {campaign: {type: string}}}
