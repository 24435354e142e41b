using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>
/// Holds the types that a site file gives a permit's variables against the values that they will get.
/// </summary>
internal static class PermitTypes
{
    /// <param name="machine">The machine's entry in the file.</param>
    public static void Check(InputNode machine, MachineMapping mapping, Layout layout, ICollection<Problem> warnings)
    {
        foreach (var trial in PermitFields.Trials(mapping, layout))
        {
            try
            {
                trial.Tag.Rehearse(trial);
            }
            catch (FormatException error)
            {
                var fix =
                    trial.Field == PermitField.Product
                        ? "Give it 'type: text' and a length, or give the products numbers as their ids."
                        : "Give it another type.";
                throw machine.Error($"{mapping.Machine}'s {SiteSyntax.Word(trial.Field)}: {error.Message}", fix);
            }
        }

        var counter = mapping.FindSignal(SignalRole.Started) ?? mapping.FindSignal(SignalRole.Finished);
        var loadUntil = mapping.Permit.FirstOrDefault(entry => entry.Field == PermitField.LoadUntil);
        if (BitsOf(loadUntil?.Tag) < (mapping.Counter?.Bits ?? BitsOf(counter?.Tag)))
        {
            var cause =
                $"{mapping.Machine}'s loadUntil has fewer bits than its counter, so it may stop when that wraps.";
            warnings.Add(machine.Warning(cause, "Give it the counter's type."));
        }
    }

    private static int? BitsOf(Tag? tag) => tag?.DeclaredType is { } type ? IntegerType.Named(type)?.Bits : null;
}
