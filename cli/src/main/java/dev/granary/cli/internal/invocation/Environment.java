package dev.granary.cli.internal.invocation;

import java.io.OutputStream;
import java.nio.file.Path;

/**
 * The process around a command.
 *
 * @param directory where {@code granary.conf} is looked for, and paths among the arguments start
 */
public record Environment(
    Path directory,
    Input in,
    OutputStream out,
    boolean outIsTerminal,
    OutputStream err,
    boolean errIsTerminal) {}
