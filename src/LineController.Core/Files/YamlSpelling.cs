using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Formats the model's values as a line file spells them.</summary>
/// <param name="unit">The unit of the times that it is given.</param>
/// <param name="isJson">True if the file is JSON, where all text is in quotes.</param>
internal sealed class YamlSpelling(TimeUnit unit, bool isJson = false)
{
    private const double FiveMinutesInSeconds = 300;
    private const double FiveHoursInSeconds = 18_000;

    // A JSON string is a YAML string too. This encoder leaves letters such as "ä" as they are.
    private static readonly JsonSerializerOptions Quoting = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Number(double value) => value.ToString("G7", CultureInfo.InvariantCulture);

    /// <summary>The unit in which a time reads best, and the seconds in that unit.</summary>
    public static (string Word, double Seconds) UnitFor(double seconds) =>
        seconds switch
        {
            < FiveMinutesInSeconds => ("s", 1),
            < FiveHoursInSeconds => ("min", 60),
            _ => ("h", 3_600),
        };

    /// <summary>A list on one line, of items that are already spelt as YAML.</summary>
    public static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    /// <summary>Text, in quotes if it would otherwise be read as something else.</summary>
    public string Scalar(string value) =>
        isJson || NeedsQuotes(value) ? JsonSerializer.Serialize(value, Quoting) : value;

    public string Word(Enum value) => Scalar(value.ToString().ToLowerInvariant());

    /// <summary>A map on one line, in braces.</summary>
    public string Flow(IEnumerable<YamlEntry> entries)
    {
        var pairs = entries.Select(entry => $"{Scalar(entry.Key)}: {entry.Value}");
        return "{" + string.Join(", ", pairs) + "}";
    }

    /// <summary>A time, with the unit in which it reads best.</summary>
    public string Time(double time)
    {
        var seconds = time * unit.Seconds();
        var shownUnit = UnitFor(Math.Abs(seconds));
        return Scalar(Number(seconds / shownUnit.Seconds) + shownUnit.Word);
    }

    /// <summary>A time for a key whose bare value is constant.</summary>
    public string Duration(Distribution time) => time is Distribution.Constant ? Time(time.Mean) : InFull(time);

    /// <summary>What can be measured of a machine. Figures that have their default are left out.</summary>
    public IEnumerable<YamlEntry> MachineFigures(Machine machine)
    {
        if (machine.CycleTime is { } cycleTime)
            yield return new("cycleTime", Duration(cycleTime));
        if (machine.Failures is { Modes: [_, ..] modes })
        {
            yield return new("failures", List(modes.Select(FormatMode)));
        }
        else if (machine.Failures is { } failures)
        {
            yield return new("mttf", Interval(failures.TimeToFail));
            yield return new("mttr", Interval(failures.TimeToRepair));
        }
        if (machine.Yield < 1)
            yield return new("yield", Number(machine.Yield));
        if (machine.Servers > 1)
            yield return new("servers", $"{machine.Servers}");
    }

    /// <summary>The policy, and each of its tables that is not empty.</summary>
    public IEnumerable<YamlEntry> PolicyEntries(ControlSettings settings)
    {
        yield return new("policy", Scalar(settings.Policy.Word()));
        if (settings.HedgingPoint.Count > 0)
            yield return new("hedgingPoint", Flow(settings.HedgingPoint.Select(row => Parts(row.Key, row.Value))));
        if (settings.Cap.Count > 0)
            yield return new("cap", Flow(settings.Cap.Select(row => Parts(row.Key, row.Value))));
        if (settings.Cards.Count > 0)
            yield return new("cards", Flow(settings.Cards.Select(row => Parts(row.Key, row.Value))));
        if (settings.Lot.Count > 0)
            yield return new("lot", Flow(settings.Lot.Select(row => Parts(row.Key, row.Value))));
        if (settings.Sequence.Count > 0)
            yield return new("sequence", List(settings.Sequence.Select(Scalar)));
        if (settings.Cycle is { } cycle)
            yield return new("cycle", Time(cycle));
        if (settings.LookAhead.Count > 0)
            yield return new(
                "lookAhead",
                Flow(settings.LookAhead.Select(row => new YamlEntry(row.Key, Number(row.Value))))
            );
        if (settings.Bottleneck is { } bottleneck)
            yield return new("bottleneck", Scalar(bottleneck));
        if (settings.BottleneckWeight > 1)
            yield return new("bottleneckWeight", Number(settings.BottleneckWeight));
        if (settings.Rope.Count > 0)
            yield return new("rope", Flow(settings.Rope.Select(row => Parts(row.Key, row.Value))));
        if (settings.OrderMargin != 0)
            yield return new("orderMargin", Time(settings.OrderMargin));
    }

    /// <summary>The <see cref="PolicyEntries"/> as pairs.</summary>
    public IEnumerable<(string Key, string Value)> Numbers(ControlSettings settings) =>
        PolicyEntries(settings).Select(entry => (entry.Key, entry.Value));

    private static bool NeedsQuotes(string value)
    {
        if (value is "" or "null" or "Null" or "NULL" || value.StartsWith('-'))
            return true;
        return !value.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.' or '/');
    }

    private static YamlEntry Parts(string key, double parts) =>
        new(key, parts.ToString("0.####", CultureInfo.InvariantCulture));

    private static YamlEntry Shape(double shape) => new("shape", Number(shape));

    private static double SdOf(Distribution.Lognormal time) =>
        time.Mean * Math.Sqrt(Math.Exp(time.Sigma * time.Sigma) - 1);

    private string FormatMode(FailureMode mode) =>
        Flow([
            new("id", Scalar(mode.Id)),
            new("mttf", Interval(mode.TimeToFail)),
            new("mttr", Interval(mode.TimeToRepair)),
        ]);

    /// <summary>A time for a key whose bare value is the mean of an exponential.</summary>
    private string Interval(Distribution time) => time is Distribution.Exponential ? Time(time.Mean) : InFull(time);

    /// <summary>A distribution with its kind and parameters, as <see cref="DistributionReader"/> reads it.</summary>
    private string InFull(Distribution time)
    {
        var mean = TimeEntry("mean", time.Mean);
        return time switch
        {
            Distribution.Exponential => OfKind("exponential", mean),
            Distribution.TruncatedNormal d => OfKind("normal", TimeEntry("mean", d.Centre), TimeEntry("sd", d.Sd)),
            Distribution.Lognormal d => OfKind("lognormal", mean, TimeEntry("sd", SdOf(d))),
            Distribution.Gamma d => OfKind("gamma", mean, Shape(d.Shape)),
            Distribution.Weibull d => OfKind("weibull", mean, Shape(d.Shape)),
            Distribution.Uniform d => OfKind("uniform", TimeEntry("min", d.Min), TimeEntry("max", d.Max)),
            Distribution.Triangular d => OfKind(
                "triangular",
                TimeEntry("min", d.Min),
                TimeEntry("mode", d.Mode),
                TimeEntry("max", d.Max)
            ),
            Distribution.Empirical d => OfKind("empirical", new YamlEntry("values", List(d.Values.Select(Time)))),
            _ => OfKind("constant", mean),
        };
    }

    private string OfKind(string kind, params YamlEntry[] parameters) =>
        Flow([new("distribution", Scalar(kind)), .. parameters]);

    private YamlEntry TimeEntry(string key, double time) => new(key, Time(time));
}
