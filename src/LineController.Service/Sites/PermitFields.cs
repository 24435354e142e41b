using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>Takes a permit apart into the writes that a machine's mapping asks for.</summary>
internal static class PermitFields
{
    public static List<TagWrite> Of(Decision permit, MachineMapping mapping)
    {
        var writes = new List<TagWrite>(mapping.Permit.Count);
        foreach (var (field, tag) in mapping.Permit)
            writes.Add(new TagWrite(field, tag, ValueOf(field, permit, mapping.Counter)));
        return writes;
    }

    /// <summary>The writes of a permit for each product that the machine may be told to load.</summary>
    public static List<TagWrite> Trials(MachineMapping mapping, Layout layout)
    {
        if (mapping.IsPaced)
            return [.. mapping.Permit.Select(entry => new TagWrite(entry.Field, entry.Tag, 1.0))];

        var settings = layout.Plant.Control;
        var ttlMs = (int)settings.PermitTtl.TotalMilliseconds;
        var anyPart = new Decision(mapping.Machine, 0, 0, 0, ttlMs, Window: settings.Window);

        var machine = layout.Machines.Index().First(entry => entry.Item.Id == mapping.Machine).Index;
        var operations = layout.JobsOf[machine].Select(job => job.Operation).ToList();
        var named = operations
            .Where(operation => operations.Count > 1 || StartsOrders(operation))
            .Select(operation => anyPart with { Product = ProductOf(operation).Id, Step = operation.Step });
        return [.. named.Prepend(anyPart).SelectMany(permit => Of(permit, mapping))];

        Product ProductOf(Operation operation) => layout.Plant.Products[operation.Product];

        bool StartsOrders(Operation operation) => operation.Inputs.Count == 0 && ProductOf(operation).IsMadeToOrder;
    }

    private static object ValueOf(PermitField field, Decision permit, IntegerType? counterType)
    {
        // The PLC compares loadUntil with its own counter, so it has to wrap as that does.
        var loadUntil = counterType?.Wrap(permit.LoadUntil) ?? permit.LoadUntil;
        return field switch
        {
            PermitField.LoadUntil => (double)loadUntil,
            PermitField.Rate => permit.Rate,
            PermitField.TtlMs => (double)permit.TtlMs,
            PermitField.Product => permit.Product ?? "",
            PermitField.Step => (double)(permit.Step ?? 0),
            PermitField.Window => (double)(permit.Window ?? ControlSettings.PermitWindow),
            PermitField.Seq => (double)permit.Seq,
            PermitField.Message => permit with { LoadUntil = loadUntil },
            _ => throw new ArgumentOutOfRangeException(nameof(field)),
        };
    }
}
