/**
 * The functions in a user database, their installation, and the mappers that call them. Knows
 * nothing of HTTP.
 */
@NullMarked
package dev.granary.rpc.internal.function;

import org.jspecify.annotations.NullMarked;
