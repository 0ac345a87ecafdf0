package fsvs.replica;

/** The two trees. The one that {@code updatedb} scans is its database's client. */
enum ReplicaSide {
    CLIENT,
    SERVER;

    ReplicaSide other() {
        return this == CLIENT ? SERVER : CLIENT;
    }

    String root(Replica replica) {
        return this == CLIENT ? replica.client() : replica.server();
    }

    String label() {
        return this == CLIENT ? "client" : "server";
    }
}
