"""The Dagster IO manager: every asset goes to Parquet, and comes back from it."""

from dagster import InputContext, IOManager, OutputContext

from modis.io_managers.refresh import Refresh, Result, Results


class ParquetIOManager(IOManager):
    def __init__(self, refresh: Refresh) -> None:
        self._refresh = refresh

    def handle_output(self, context: OutputContext, obj: Results) -> None:
        self._refresh.keep(obj)

    def load_input(self, context: InputContext) -> Results:
        """The upstream stage's records. Their Parquet is read only by a stage that has to compute."""
        stage = context.asset_key.path[-1]
        return {record.scenario: Result(record) for record in self._refresh.records.values() if record.stage == stage}
