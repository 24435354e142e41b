namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>Where the parts in process are, and which machines are down.</summary>
internal sealed class FloorState(FloorState.Station[] stations)
{
    public enum Status
    {
        Idle,
        Working,
        Down,
    }

    public int Wip => stations.Sum(station => station.Parts);

    /// <summary>Equal for equal states.</summary>
    public string Key => string.Join(' ', stations.Select(station => $"{station.Waiting}:{(int)station.Status}"));

    public Station this[int machine] => stations[machine];

    public static FloorState Empty(int machines) => new(new Station[machines]);

    /// <summary>The parts in process that this machine has yet to load.</summary>
    public int PartsBefore(int machine) =>
        stations.Take(machine).Sum(station => station.Parts) + stations[machine].Waiting;

    public FloorState With(int machine, Status status) => With(machine, stations[machine] with { Status = status });

    public FloorState AfterLoad(int machine)
    {
        // Raw parts never run out, and are not in process.
        var waiting = machine == 0 ? 0 : stations[machine].Waiting - 1;
        return With(machine, new Station(waiting, Status.Working));
    }

    public FloorState AfterFinish(int machine)
    {
        var unloaded = With(machine, Status.Idle);
        var next = machine + 1;
        if (next == stations.Length)
            return unloaded;

        return unloaded.With(next, stations[next] with { Waiting = stations[next].Waiting + 1 });
    }

    private FloorState With(int machine, Station station)
    {
        Station[] changed = [.. stations];
        changed[machine] = station;
        return new FloorState(changed);
    }

    /// <summary>A machine and the buffer in front of it.</summary>
    public readonly record struct Station(int Waiting, Status Status)
    {
        public int Parts => Waiting + (Status == Status.Idle ? 0 : 1);
    }
}
