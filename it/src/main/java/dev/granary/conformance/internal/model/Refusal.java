package dev.granary.conformance.internal.model;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.GranaryException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The model's counterpart of a {@link GranaryException}. Its message is the kind of error. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private Refusal(String kind) {
    super(kind);
  }

  static Refusal of(Class<? extends GranaryException> type) {
    return new Refusal(type.getSimpleName());
  }

  static Refusal of(Kind kind) {
    return new Refusal(kind + " violation");
  }

  static void badInputIf(boolean wrong) {
    if (wrong) {
      throw of(BadInputException.class);
    }
  }

  static void violationIf(boolean broken, Kind kind) {
    if (broken) {
      throw of(kind);
    }
  }

  /** The result of a call on either side, or its error in a form that both sides share. */
  static Object outcome(Supplier<?> call) {
    try {
      return call.get();
    } catch (Refusal refusal) {
      return new Failed(refusal.getMessage());
    } catch (ConstraintViolationException violation) {
      return new Failed(of(violation.kind()).getMessage());
    } catch (GranaryException failure) {
      return new Failed(of(failure.getClass()).getMessage());
    }
  }

  record Failed(@Nullable String kind) {}
}
