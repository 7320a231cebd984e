# When the monitor falls silent, the first four rules keep their state and the last one fires.
apiVersion: 1
groups:
  - orgId: 1
    name: sparewatch
    folder: Sparewatch
    interval: 30s
    rules:
      - uid: sparewatch-switch-due
        title: Switch due
        for: 0s
        noDataState: KeepLast
        execErrState: KeepLast
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.asset }}: {{ $labels.block }} is due for a switch, or has no reserve for one.'
        condition: firing
        data:
          - refId: query
            datasourceUid: sparewatch-influx
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: query
              rawQuery: true
              resultFormat: time_series
              query: SELECT last("switch_due") FROM "block" WHERE "run" = 'live' AND $timeFilter GROUP BY "asset", "block"
          - refId: newest
            datasourceUid: __expr__
            model: {refId: newest, type: reduce, expression: query, reducer: last}
          - refId: firing
            datasourceUid: __expr__
            model: {refId: firing, type: threshold, expression: newest, conditions: [{evaluator: {type: gt, params: [0]}}]}

      - uid: sparewatch-critical
        title: Block critical or failed
        for: 0s
        noDataState: KeepLast
        execErrState: KeepLast
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.asset }}: {{ $labels.block }} is critical or has failed.'
        condition: firing
        data:
          - refId: query
            datasourceUid: sparewatch-influx
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: query
              rawQuery: true
              resultFormat: time_series
              query: SELECT last("state") FROM "block" WHERE "run" = 'live' AND $timeFilter GROUP BY "asset", "block"
          - refId: newest
            datasourceUid: __expr__
            model: {refId: newest, type: reduce, expression: query, reducer: last}
          - refId: firing
            datasourceUid: __expr__
            model: {refId: firing, type: threshold, expression: newest, conditions: [{evaluator: {type: gt, params: [2]}}]}

      - uid: sparewatch-system-risk
        title: System at risk
        for: 0s
        noDataState: KeepLast
        execErrState: KeepLast
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.asset }}: the chance of failure or interruption has passed its limit.'
        condition: firing
        data:
          - refId: query
            datasourceUid: sparewatch-influx
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: query
              rawQuery: true
              resultFormat: time_series
              query: SELECT last("risk") FROM "system" WHERE "run" = 'live' AND $timeFilter GROUP BY "asset"
          - refId: newest
            datasourceUid: __expr__
            model: {refId: newest, type: reduce, expression: query, reducer: last}
          - refId: firing
            datasourceUid: __expr__
            model: {refId: firing, type: threshold, expression: newest, conditions: [{evaluator: {type: gt, params: [0]}}]}

      - uid: sparewatch-service-lost
        title: Service lost
        for: 0s
        noDataState: KeepLast
        execErrState: KeepLast
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.asset }}: the system no longer does its job.'
        condition: firing
        data:
          - refId: query
            datasourceUid: sparewatch-influx
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: query
              rawQuery: true
              resultFormat: time_series
              query: SELECT last("service") FROM "system" WHERE "run" = 'live' AND $timeFilter GROUP BY "asset"
          - refId: newest
            datasourceUid: __expr__
            model: {refId: newest, type: reduce, expression: query, reducer: last}
          - refId: firing
            datasourceUid: __expr__
            model: {refId: firing, type: threshold, expression: newest, conditions: [{evaluator: {type: gt, params: [1]}}]}

      - uid: sparewatch-heartbeat
        title: Monitor silent or not ready
        for: 1m
        noDataState: Alerting
        execErrState: Alerting
        labels: {severity: critical}
        annotations:
          summary: 'Sparewatch is silent, cannot take input, or cannot reach InfluxDB. No other alert can be trusted.'
        condition: firing
        data:
          - refId: query
            datasourceUid: sparewatch-influx
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: query
              rawQuery: true
              resultFormat: time_series
              query: SELECT last("ready") FROM "monitor" WHERE "run" = 'live' AND $timeFilter
          - refId: newest
            datasourceUid: __expr__
            model: {refId: newest, type: reduce, expression: query, reducer: last}
          - refId: firing
            datasourceUid: __expr__
            model: {refId: firing, type: threshold, expression: newest, conditions: [{evaluator: {type: lt, params: [1]}}]}
