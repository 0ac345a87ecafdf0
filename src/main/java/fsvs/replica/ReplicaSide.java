package fsvs.replica;

/** The two trees. The one that {@code updatedb} scans is its database's client. */
enum ReplicaSide {
    CLIENT("client"),
    SERVER("server");

    private final String label;

    ReplicaSide(String label) {
        this.label = label;
    }

    ReplicaSide other() {
        return this == CLIENT ? SERVER : CLIENT;
    }

    String root(Replica replica) {
        return this == CLIENT ? replica.client() : replica.server();
    }

    String label() {
        return label;
    }
}
