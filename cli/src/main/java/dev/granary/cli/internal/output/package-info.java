/** Results in each output format, and messages and progress bars for the person at the terminal. */
@NullMarked
package dev.granary.cli.internal.output;

import org.jspecify.annotations.NullMarked;
