package dev.granary.query;

import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.record.ColumnName;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** Finds the component that a method reference names. */
final class PropertyNames {
  /** A method reference has a class of its own. */
  private static final ClassValue<AtomicReference<String>> KNOWN =
      new ClassValue<>() {
        @Override
        protected AtomicReference<String> computeValue(Class<?> type) {
          return new AtomicReference<>();
        }
      };

  private PropertyNames() {}

  static String of(Serializable property) {
    return property instanceof PropertyPath<?, ?> path
        ? path.name()
        : requireNonNull(
            KNOWN
                .get(property.getClass())
                .updateAndGet(name -> name == null ? find(property) : name));
  }

  private static String find(Serializable property) {
    String advice =
        "Name a column by its record's accessor, as in Book::title, and not by a lambda.";
    try {
      Method describe = property.getClass().getDeclaredMethod("writeReplace");
      describe.setAccessible(true);
      SerializedLambda lambda = (SerializedLambda) describe.invoke(property);
      Class<?> owner =
          Class.forName(
              lambda.getImplClass().replace('/', '.'), false, property.getClass().getClassLoader());
      RecordComponent component =
          Stream.ofNullable(owner.getRecordComponents())
              .flatMap(Stream::of)
              .filter(each -> each.getName().equals(lambda.getImplMethodName()))
              .findFirst()
              .orElseThrow(() -> new BadInputException(advice));
      ColumnName renamed = component.getAnnotation(ColumnName.class);
      return renamed == null ? component.getName() : renamed.value();
    } catch (ReflectiveOperationException | InaccessibleObjectException hidden) {
      throw new BadInputException(advice + " In a module, open the package that does so.", hidden);
    }
  }
}
