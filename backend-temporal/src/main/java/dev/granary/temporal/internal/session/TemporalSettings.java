package dev.granary.temporal.internal.session;

import com.typesafe.config.Config;
import dev.granary.internal.Names;
import dev.granary.spi.Settings;
import dev.granary.sql.internal.postgres.server.PostgresSettings;

/** One store's checked settings. */
public record TemporalSettings(PostgresSettings postgres, String schema) {
  private static final String SCHEMA = "temporal.schema";

  /** Reads what is below {@code granary}. */
  public static TemporalSettings read(Config config) {
    String schema = config.getString(SCHEMA);
    if (!Names.isValid(schema)
        || !Names.isValid(TemporalDatabase.historySchema(schema))
        || schema.matches("_granary.*|pg_.*|information_schema")) {
      throw Settings.invalid(
          config,
          SCHEMA,
          "Give a name of up to 55 bytes that is not Granary's or PostgreSQL's own.");
    }
    return new TemporalSettings(PostgresSettings.read(config), schema);
  }
}
