package dev.granary.internal.config;

import com.typesafe.config.Config;
import dev.granary.Call;
import dev.granary.Listener;
import dev.granary.internal.Names;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/** Logs the calls that take at least so long. */
record SlowCalls(Duration limit) implements Listener {
  private static final System.Logger LOG = System.getLogger(Call.class.getName());

  static Optional<Listener> read(Config config) {
    return config.hasPath("slow-calls")
        ? Optional.of(new SlowCalls(config.getDuration("slow-calls")))
        : Optional.empty();
  }

  @Override
  public Consumer<Call.Outcome> started(Call call) {
    return outcome -> {
      if (outcome.time().compareTo(limit) >= 0) {
        LOG.log(
            System.Logger.Level.WARNING,
            () ->
                "Slow call: %d ms, store %s, %s %s, route %s, %d rows, %d retries%s"
                    .formatted(
                        outcome.time().toMillis(),
                        call.store(),
                        call.kind(),
                        Names.quote(call.table()),
                        Names.quote(outcome.route()),
                        outcome.rows(),
                        outcome.retries(),
                        outcome.error().map(error -> ", " + error.getSimpleName()).orElse("")));
      }
    };
  }
}
