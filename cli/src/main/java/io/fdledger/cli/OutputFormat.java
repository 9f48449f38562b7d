package io.fdledger.cli;

/** The forms in which {@code tables}, {@code history} and {@code rules} print. */
public enum OutputFormat {
    TEXT,
    JSONL
}
