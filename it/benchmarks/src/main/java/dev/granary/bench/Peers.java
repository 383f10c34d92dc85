package dev.granary.bench;

import dev.granary.sql.internal.postgres.server.Address;
import java.util.Map;
import org.hibernate.cfg.Configuration;

/** What the Hibernate peers share. */
final class Peers {
  private Peers() {}

  /** Makes its tables anew, and batches its reads and writes. */
  static Configuration hibernate(Address database, Class<?>... entities) {
    System.setProperty("org.jboss.logging.provider", "slf4j");
    Configuration configuration = new Configuration().addAnnotatedClasses(entities);
    Map.of(
            "connection.url",
            "jdbc:postgresql://"
                + database.hosts()
                + "/"
                + database.database()
                + "?reWriteBatchedInserts=true",
            "connection.username",
            database.user(),
            "connection.password",
            String.valueOf(database.password()),
            "default_schema",
            "public",
            "hbm2ddl.auto",
            "create-drop",
            "jdbc.batch_size",
            "1000",
            "order_inserts",
            "true",
            "order_updates",
            "true",
            "default_batch_fetch_size",
            "1000")
        .forEach((key, value) -> configuration.setProperty("hibernate." + key, value));
    return configuration;
  }
}
