/** The service database: users, their logins, and what is kept about tables. */
@NullMarked
package dev.granary.rpc.internal.service;

import org.jspecify.annotations.NullMarked;
