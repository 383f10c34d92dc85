package dev.granary;

/**
 * Where an operation goes, and why.
 *
 * @param target one of the places that the backend's manual lists
 * @param current whether that place is known to hold every committed write
 */
public record Route(String target, String reason, boolean current) {
  public static Route to(String target, String reason) {
    return new Route(target, reason, true);
  }
}
