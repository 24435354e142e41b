using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Calibration;

/// <summary>Puts what was measured into a plant, rounded to what an engineer would write down.</summary>
internal static class CalibratedPlant
{
    // This stands in for a cycle time that the log does not show.
    private const double PlaceholderCycleMinutes = 1;

    private const int MaxLineIdLength = 60;
    private const int MaxMachineIdLength = 90;
    private const int TimeDigits = 4;
    private const int ShapeDigits = 3;
    private const int YieldDecimals = 4;
    private const double MinYield = 1e-4;

    /// <summary>A serial line of the log's machines, under push, with its times in minutes.</summary>
    public static Plant From(PlantCalibration calibration, string name)
    {
        var takenIds = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var stations = new List<Station>();
        foreach (var measured in calibration.Machines)
        {
            var blank = BlankMachine(measured.History, takenIds);
            var machine = WithFigures(blank, measured, TimeUnit.Minute, replacesCycle: true);
            stations.Add(Station.Of(machine, measured.Buffer));
        }

        var line = Plant.Serial(LineIdFor(name), 0, stations);
        return line with
        {
            FailureClock = calibration.Clock,
            Products = [line.Products[0] with { Demand = [] }],
            Control = new ControlSettings { Policy = Policy.Push },
        };
    }

    /// <summary>The plant with the log's figures in place of its own. Its buffers, routes and control stay.</summary>
    public static Plant From(PlantCalibration calibration, Plant plant)
    {
        var layout = new Layout(plant);
        var calibrated = new Dictionary<string, Machine>();
        foreach (var (index, machine) in layout.Machines.Index())
        {
            var measured = calibration.Machines.FirstOrDefault(logged => IsSame(machine, logged.History.Id));
            if (measured is null)
                continue;

            // The log gives one cycle time for all products, and for as many servers as it shows.
            var replacesCycle = layout.HasOneCycle(index) && machine.Servers == measured.History.Servers;
            calibrated[machine.Id] = WithFigures(machine, measured, plant.TimeUnit, replacesCycle);
        }

        var withFigures = plant.WithMachines(machine => calibrated.GetValueOrDefault(machine.Id, machine));
        return withFigures with { FailureClock = calibration.Clock };
    }

    /// <summary>True if a log's word for a machine is this machine's id or name.</summary>
    public static bool IsSame(Machine machine, string logged) =>
        machine.Id.Equals(logged, StringComparison.OrdinalIgnoreCase)
        || logged.Equals(machine.Name, StringComparison.OrdinalIgnoreCase);

    private static string LineIdFor(string name)
    {
        var allowed = name.Select(c => char.IsLetterOrDigit(c) || c is '_' or '.' ? c : '-');
        var id = string.Concat(allowed.SkipWhile(c => !char.IsLetterOrDigit(c)).Take(MaxLineIdLength));
        return id.Length > 0 ? id : "line";
    }

    private static Machine BlankMachine(MachineHistory logged, HashSet<string> takenIds)
    {
        var id = string.Concat(logged.Id.Take(MaxMachineIdLength).Select(c => IsBarredFromIds(c) ? '-' : c));
        while (!takenIds.Add(id))
            id += "_";
        return new Machine
        {
            Id = id,
            Name = id == logged.Id ? null : logged.Id,
            Servers = logged.Servers,
            CycleTime = new Distribution.Constant(PlaceholderCycleMinutes),
        };
    }

    // An id becomes part of MQTT topics, in which these have a meaning.
    private static bool IsBarredFromIds(char character) => character is '/' or '+' or '#' || char.IsControl(character);

    /// <param name="replacesCycle">False keeps the machine's own cycle time and yield.</param>
    private static Machine WithFigures(Machine machine, MachineCalibration measured, TimeUnit unit, bool replacesCycle)
    {
        if (replacesCycle && measured.Cycle is { } cycle)
            machine = machine with { CycleTime = Rounded(cycle, unit) };
        if (replacesCycle && measured.Yield is { } yield)
            machine = machine with { Yield = Math.Max(Math.Round(yield.Mean, YieldDecimals), MinYield) };
        return machine with { Failures = FailuresOf(measured, unit) ?? machine.Failures };
    }

    private static Failures? FailuresOf(MachineCalibration measured, TimeUnit unit)
    {
        if (measured is not { TimeToFail: { } timeToFail, TimeToRepair: { } timeToRepair })
            return null;

        var modes = new List<FailureMode>();
        foreach (var mode in measured.Modes)
        {
            if (mode is { TimeToFail: { } toFail, TimeToRepair: { } toRepair })
                modes.Add(new FailureMode(mode.Id, Rounded(toFail, unit), Rounded(toRepair, unit)));
        }
        return modes.Count > 0
            ? Failures.OfModes(modes)
            : new Failures(Rounded(timeToFail, unit), Rounded(timeToRepair, unit));
    }

    private static Distribution Rounded(MeasuredTime time, TimeUnit unit)
    {
        var mean = RoundTime(time.Distribution.Mean, unit);
        switch (time.Distribution)
        {
            case Distribution.Gamma gamma:
                return new Distribution.Gamma(RoundToDigits(gamma.Shape, ShapeDigits), 1).WithMeanOf(mean);
            case Distribution.Weibull weibull:
                return Distribution.Weibull.WithMean(mean, RoundToDigits(weibull.Shape, ShapeDigits));
            case Distribution.Lognormal lognormal:
                var deviation = lognormal.Mean * Math.Sqrt(Math.Exp(lognormal.Sigma * lognormal.Sigma) - 1);
                return Distribution.Lognormal.With(mean, RoundTime(deviation, unit));
            case Distribution.Empirical empirical:
                return new Distribution.Empirical([.. empirical.Values.Select(seconds => RoundTime(seconds, unit))]);
            default:
                return time.Distribution.WithMeanOf(mean);
        }
    }

    // Rounds in the unit that the line file will spell the time in, and then converts to the plant's.
    private static double RoundTime(double seconds, TimeUnit plantUnit)
    {
        var speltUnitSeconds = YamlSpelling.UnitFor(seconds).Seconds;
        var spelt = RoundToDigits(seconds / speltUnitSeconds, TimeDigits);
        return spelt * speltUnitSeconds / plantUnit.Seconds();
    }

    private static double RoundToDigits(double value, int significantDigits) =>
        double.Parse(value.ToString($"G{significantDigits}", null), null);
}
