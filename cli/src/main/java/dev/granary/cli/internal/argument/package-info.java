/** Options and arguments that several commands share. */
@NullMarked
package dev.granary.cli.internal.argument;

import org.jspecify.annotations.NullMarked;
