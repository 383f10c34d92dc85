package dev.granary.cli.internal.invocation;

/** Arguments that make no sense together, whatever the store holds. The exit status is 2. */
public final class WrongCall extends RuntimeException {
  private static final long serialVersionUID = 1;

  public WrongCall(String message) {
    super(message);
  }
}
