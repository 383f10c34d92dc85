package dev.granary;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where an operation goes, and why. The statement and plan take no part in equality.
 *
 * @param target one of the places that the backend's manual lists
 * @param current whether that place is known to hold every committed write
 * @param statement what a SQL engine would run. Only {@link Reader#explain} gives it; otherwise it
 *     is empty.
 * @param plan how that engine would run it, in its own words, which may quote the query's values
 */
public record Route(
    String target,
    String reason,
    boolean current,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) String statement,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) String plan) {
  public Route(String target, String reason, boolean current) {
    this(target, reason, current, "", "");
  }

  public static Route to(String target, String reason) {
    return new Route(target, reason, true);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Route route
        && target.equals(route.target)
        && reason.equals(route.reason)
        && current == route.current;
  }

  @Override
  public int hashCode() {
    return Objects.hash(target, reason, current);
  }
}
