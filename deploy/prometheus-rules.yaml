groups:
  - name: vlts
    rules:
      - {alert: SiteDown, expr: 'up{job="vlts"} == 0', for: 1m}
      - {alert: DatabaseDown, expr: vlts_database_up == 0, for: 30s}
      - {alert: ValkeyDown, expr: vlts_valkey_up == 0, for: 1m}
      - {alert: PanicsMayBeMissed, expr: vlts_synthetic_panic_alarm == 1}
      - {alert: PanicsAreSlow, expr: vlts_synthetic_panic_delay_seconds > 2, for: 5m}
      - {alert: CaseUnattended, expr: vlts_oldest_unattended_case_seconds > 120, for: 30s}
      - {alert: ErssWaiting, expr: 'vlts_oldest_undelivered_message_seconds{link="erss"} > 60'}
      - {alert: MessagesWaiting, expr: vlts_oldest_undelivered_message_seconds > 900}
      - {alert: JournalUnwritable, expr: vlts_journal_writable == 0}
      - {alert: IngestBehind, expr: vlts_journal_lag_seconds > 60, for: 5m}
      - {alert: IngestSilent, expr: time() - vlts_ingest_last_seen_timestamp_seconds > 120}
      - {alert: ProcessSilent, expr: time() - vlts_last_seen_timestamp_seconds > 120, for: 1m}
      - {alert: NoFrames, expr: 'sum(rate(vlts_frames_received_total[5m])) == 0', for: 5m}
      - {alert: SummariesBehind, expr: vlts_summaries_lag_seconds > 900}
