"""What we rely on under the public interface of `eventsourcing`."""

from eventsourcing.persistence import ConnectionPool


def test_the_library_s_pool_still_asks_for_its_connections_by_one_private_method():
    assert ConnectionPool.__abstractmethods__ == {"_create_connection"}
