package dev.granary.rpc.internal.method;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.protocol.Signature;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One method: what clients know of it, who may call it, and what it does. */
public record Method(Signature signature, Audience audience, Function<Call, JsonNode> body) {
  /** Who may call a method. What a user may do in a database is for PostgreSQL to say. */
  public enum Audience {
    ANYONE,
    USERS,
    ADMINS
  }

  /** Starts a method for users. */
  public static Draft named(String name, String summary) {
    return new Draft(name, summary, Audience.USERS, List.of(), "null");
  }

  /** A method without its body. */
  public record Draft(
      String name, String summary, Audience audience, List<Param> params, String result) {
    public Draft forAnyone() {
      return new Draft(name, summary, Audience.ANYONE, params, result);
    }

    public Draft forAdmins() {
      return new Draft(name, summary + " For admins.", Audience.ADMINS, params, result);
    }

    public Draft takes(Param... more) {
      return takes(List.of(more));
    }

    public Draft takes(List<Param> more) {
      return new Draft(
          name, summary, audience, Stream.concat(params.stream(), more.stream()).toList(), result);
    }

    public Draft gives(String shape) {
      return new Draft(name, summary, audience, params, shape);
    }

    public Method by(Function<Call, JsonNode> body) {
      return new Method(new Signature(name, summary, params, result), audience, body);
    }

    /** Sets the body of a method that has no result. */
    Method does(Consumer<Call> body) {
      return by(
          call -> {
            body.accept(call);
            return JsonNodes.none();
          });
    }

    /** Sets the body of a method that only returns what a database function reads. */
    Method reads(BiFunction<Functions, Call, String> function) {
      return by(
          call ->
              JsonNodes.raw(call.database().read(functions -> function.apply(functions, call))));
    }

    Method writes(BiFunction<Functions, Call, @Nullable String> function) {
      return by(
          call ->
              JsonNodes.raw(
                  call.database()
                      .write(functions -> String.valueOf(function.apply(functions, call)))));
    }
  }
}
