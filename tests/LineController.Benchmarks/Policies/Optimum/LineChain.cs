using LineController.Core.Model;
using Status = LineController.Benchmarks.Policies.Optimum.FloorState.Status;

namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>
/// A serial line with one product, unlimited buffers and exponential times, as a Markov decision process. Its states
/// form a table with a row for each <see cref="FloorState"/> and a column for each level of the
/// <see cref="Truncation"/>. Only demand and the first machine's loads change the level, so most moves take a whole
/// row to another.
/// </summary>
internal sealed class LineChain
{
    private readonly ChainMachine[] machines;
    private readonly List<FloorState> floors = [];
    private readonly Dictionary<string, int> rowByKey = [];
    private readonly List<Row> rows = [];

    public LineChain(Plant plant, Truncation truncation)
    {
        machines = [.. plant.Stations.Select(station => ChainMachine.Of(station.Machines.Single()))];
        Demand = plant.Products.Single().Demand.Single().Rate;
        Costs = plant.Costs;
        Truncation = truncation;

        // Describing a row finds the rows that it leads to, so the list grows until all are found.
        var loads = new List<Load>();
        RowOf(FloorState.Empty(machines.Length));
        for (var row = 0; row < floors.Count; row++)
        {
            rows.Add(new Row(floors[row].Wip, [.. EventsFrom(floors[row])]));
            loads.AddRange(LoadsFrom(row));
        }

        // Deciding for one machine after another covers every set of machines that could load together.
        Loads = [.. loads.OrderBy(load => load.Machine)];
    }

    public double Demand { get; }

    public Costs Costs { get; }

    public Truncation Truncation { get; }

    public IReadOnlyList<Row> Rows => rows;

    /// <summary>The only actions. As in the twin, a loaded part stays on its machine until it is done.</summary>
    public IReadOnlyList<Load> Loads { get; }

    /// <summary>No state is left at a higher rate.</summary>
    public double HighestRate => machines.Sum(machine => machine.HighestRate);

    public int States => rows.Count * Truncation.Levels;

    private IEnumerable<Event> EventsFrom(FloorState floor)
    {
        foreach (var (index, machine) in machines.Index())
        {
            var status = floor[index].Status;
            if (status == Status.Working)
                yield return new Event(machine.FinishRate, RowOf(floor.AfterFinish(index)));
            if (status == Status.Working && machine.CanFail)
                yield return new Event(machine.FailureRate, RowOf(floor.With(index, Status.Down)));
            if (status == Status.Down)
                yield return new Event(machine.RepairRate, RowOf(floor.With(index, Status.Working)));
        }
    }

    private IEnumerable<Load> LoadsFrom(int row)
    {
        var floor = floors[row];
        for (var machine = 0; machine < machines.Length; machine++)
        {
            var hasPart = machine == 0 ? floor.Wip < Truncation.MostWip : floor[machine].Waiting > 0;
            if (hasPart && floor[machine].Status == Status.Idle)
                yield return new Load(machine, row, RowOf(floor.AfterLoad(machine)), floor.PartsBefore(machine));
        }
    }

    private int RowOf(FloorState floor)
    {
        if (rowByKey.TryAdd(floor.Key, floors.Count))
            floors.Add(floor);
        return rowByKey[floor.Key];
    }

    public sealed record Row(int Wip, Event[] Events);

    /// <summary>The end of a cycle, a failure or a repair, and the row that it leads to.</summary>
    public readonly record struct Event(double Rate, int To);

    /// <summary>An idle machine takes a part, which moves the line from one row to another at once.</summary>
    /// <param name="PartsBefore">The parts in process that this machine has yet to load.</param>
    public readonly record struct Load(int Machine, int From, int To, int PartsBefore)
    {
        public int LevelsGained => Machine == 0 ? 1 : 0;
    }
}
