using LineController.Core.Model;
using LineController.Service.Signals;

namespace LineController.Service.Commissioning;

/// <summary>Judges whether permits can be written to the tags of one machine.</summary>
/// <param name="source">The source that they go to.</param>
internal sealed class PermitChecks(Observation seen, MachineMapping mapping, SignalSource source)
{
    private const int NarrowestSeqBits = 16;

    /// <summary>For a machine whose permits nothing can be known of until one is sent.</summary>
    public static Finding Untried { get; } =
        new(
            Question.Permit,
            Verdict.Unproven,
            "No permit has been tried.",
            "Add --write-test to send one that loads nothing."
        );

    /// <summary>What can be told without writing.</summary>
    public List<Finding> Foreseen()
    {
        var findings = mapping.Permit.Select(Judge).OfType<Finding>().ToList();
        if (!mapping.IsPaced && !mapping.Permit.Any(entry => entry.Field is PermitField.TtlMs or PermitField.Message))
        {
            var isUsual = seen.Layout.Plant.Control.PermitTtl == new ControlSettings().PermitTtl;
            var text = "It has no ttlMs, so the PLC has to know by itself how long a permit lasts.";
            findings.Add(
                new Finding(Question.Permit, isUsual ? Verdict.Unproven : Verdict.Doubtful, text, "Map ttlMs.")
            );
        }
        return findings;
    }

    /// <summary>True if the source itself says that each of the variables may be written.</summary>
    public bool IsKnownWritable() => mapping.Permit.All(entry => source.DescribeTarget(entry.Tag)?.IsWritable == true);

    /// <summary>What has come of a trial permit. Null if all of it has been read back.</summary>
    public Finding? Tried()
    {
        var fields = mapping.Permit.Where(entry => entry.Field != PermitField.Rate);
        var deliveries = fields.Select(entry => (entry.Field, Delivery: source.DeliveryTo(entry.Tag))).ToList();
        if (deliveries.TrueForAll(entry => entry.Delivery.IsConfirmed))
            return null;

        if (deliveries.TrueForAll(entry => entry.Delivery.MayNeverEcho))
        {
            const string Text =
                "Nothing of the trial permit came back. Either it was dropped, or the node reports no commands.";
            return new Finding(
                Question.Permit,
                Verdict.Doubtful,
                Text,
                "See in the PLC whether seq has changed, and check the broker's rules."
            );
        }

        var (field, delivery) = deliveries.Find(entry => entry.Delivery.Doubt is not null);
        return delivery is null
            ? new Finding(
                Question.Permit,
                Verdict.Unproven,
                "The trial permit has not been read back.",
                "See in the PLC that seq has changed."
            )
            : Refusal(field, delivery.Doubt!, "Then try it again.");
    }

    private static Finding Refusal(PermitField field, string text, string fix) =>
        new(Question.Permit, Verdict.No, $"{SiteSyntax.Word(field)}: {text}", fix);

    private Finding? Judge(PermitTag entry)
    {
        if (source.WriteProblem(entry.Tag) is { } problem)
            return Refusal(entry.Field, problem, $"Mend {entry.Tag}, or map another variable.");
        if (source.DescribeTarget(entry.Tag) is not { } target)
            return null;
        if (target.IsWritable == false)
            return Refusal(
                entry.Field,
                "This user may not write it.",
                $"Make {entry.Tag} writable, and give the user the right."
            );

        var bits = IntegerType.Named(target.Type)?.Bits;
        var counterBits = seen.Machine.CounterBits ?? seen.Status?.Bits;

        // No counter gets through 32 bits in the life of a machine.
        if (entry.Field == PermitField.LoadUntil && bits < Math.Min(counterBits ?? 0, 32))
        {
            var text = $"It has {bits} bits, and the counter has {counterBits}, so the machine stops when it wraps.";
            return Refusal(entry.Field, text, "Give it the counter's type.");
        }
        if (entry.Field == PermitField.Seq && bits < NarrowestSeqBits)
        {
            var text = $"It has {bits} bits, so the machine waits out a permit each time that it wraps.";
            return Refusal(entry.Field, text, "Make it a 32-bit integer.") with { Verdict = Verdict.Doubtful };
        }
        return null;
    }
}
