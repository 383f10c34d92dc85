package dev.granary.micrometer;

import dev.granary.Call;
import dev.granary.Listener;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.Locale;
import java.util.function.Consumer;

/** Makes an observation, and so a timer and a trace span, of each call. */
public final class ObservingListener implements Listener {
  public static final String NAME = "db.client.operation.duration";
  private static final String NONE = "none";

  private final ObservationRegistry registry;

  public ObservingListener(ObservationRegistry registry) {
    this.registry = registry;
  }

  @Override
  public Consumer<Call.Outcome> started(Call call) {
    String operation = call.kind().name().toLowerCase(Locale.ROOT);
    // Every timer of one name must have the same labels, also the one of calls under way.
    Observation observation =
        Observation.createNotStarted(NAME, registry)
            .contextualName((operation + " " + call.table()).strip())
            .lowCardinalityKeyValue("db.system.name", "granary")
            .lowCardinalityKeyValue("db.namespace", call.store())
            .lowCardinalityKeyValue("db.operation.name", operation)
            .lowCardinalityKeyValue("db.collection.name", orNone(call.table()))
            .lowCardinalityKeyValue("granary.backend", call.backend())
            .start();
    return outcome -> {
      outcome.error().ifPresent(error -> observation.error(new CallFailed(error)));
      observation
          .lowCardinalityKeyValue("granary.route", orNone(outcome.route()))
          .lowCardinalityKeyValue(
              "error.type", outcome.error().map(Class::getSimpleName).orElse(NONE))
          .highCardinalityKeyValue("db.response.returned_rows", String.valueOf(outcome.rows()))
          .highCardinalityKeyValue("granary.retries", String.valueOf(outcome.retries()))
          .stop();
    };
  }

  private static String orNone(String text) {
    return text.isEmpty() ? NONE : text;
  }

  /**
   * Marks a span as failed. The real exception stays out of it, as its message may quote a value.
   */
  private static final class CallFailed extends Exception {
    private static final long serialVersionUID = 1;

    CallFailed(Class<? extends Throwable> error) {
      super(error.getName(), null, false, false);
    }
  }
}
