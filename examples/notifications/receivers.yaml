# sparewatch run --model model.yaml --notify receivers.yaml
version: 1
receivers:
  # Everything goes to the team's channel. The address of a Slack or Mattermost webhook is a secret.
  - name: control-room
    format: slack
    url: {variable: CONTROL_ROOM_WEBHOOK}
    remind_every: 2h

  # Only critical alarms wake somebody, and again until they are acknowledged.
  - name: on-call
    format: json
    url: https://pager.example.org/hooks/sparewatch
    token: {file: on-call.token}    # beside this file
    severities: [critical]
    remind_every: 10min

  - name: alertmanager
    format: alertmanager
    url: http://127.0.0.1:9093
    heartbeat_every: 1min    # an alert that fires for as long as Sparewatch works

  # A watcher outside, which pages when these requests stop coming.
  - name: watcher
    format: heartbeat
    url: https://watcher.example.org/ping/sparewatch
    heartbeat_every: 5min

  # Critical alarms by e-mail, and a handover report before each change of shift.
  - name: shift-leads
    format: email
    url: smtp://mail.example.org    # port 587, with STARTTLS
    user: sparewatch
    password: {file: mail.password}
    from: Sparewatch <sparewatch@example.org>
    to: [shift-leads@example.org]
    severities: [critical]
    reports: ['05:45', '17:45']    # UTC, unless time_zone names another zone
