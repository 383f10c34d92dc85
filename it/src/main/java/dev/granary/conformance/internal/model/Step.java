package dev.granary.conformance.internal.model;

import java.util.function.Consumer;
import java.util.function.Function;

/** One operation, as it is printed, made on a backend and made on the model. */
record Step(String text, Function<Subject, ?> onSubject, Function<Model, ?> onModel) {
  private static final String DONE = "done";

  /** A step without a result. */
  static Step action(String text, Consumer<Subject> onSubject, Consumer<Model> onModel) {
    return new Step(text, done(onSubject), done(onModel));
  }

  Object run(Subject subject) {
    return Refusal.outcome(() -> onSubject.apply(subject));
  }

  Object run(Model model) {
    return Refusal.outcome(() -> onModel.apply(model));
  }

  private static <T> Function<T, String> done(Consumer<T> action) {
    return side -> {
      action.accept(side);
      return DONE;
    };
  }
}
