/**
 * What every command gets: the global options, the configuration that they lead to, the store, and
 * the places to print.
 */
@NullMarked
package dev.granary.cli.internal.invocation;

import org.jspecify.annotations.NullMarked;
