using LineController.Core.Live;

namespace LineController.Service.Signals;

/// <summary>One field of a permit, on its way to a PLC.</summary>
/// <param name="Value">
/// A double or a string. For <see cref="PermitField.Message"/> it is the whole <see cref="Decision"/>.
/// </param>
internal readonly record struct TagWrite(PermitField Field, Tag Tag, object Value)
{
    // Beyond this, a Float no longer holds every whole number.
    private const double LargestWholeFloat = 1 << 24;

    /// <summary>The value for a variable of the type that the PLC has for it.</summary>
    /// <exception cref="FormatException">A variable of that type cannot hold the value.</exception>
    public object ValueAs(string type)
    {
        if (type is "String" or "Text")
            return SignalValues.Text(Value);

        // A permit for any product names none, which a PLC that numbers its products sees as zero.
        var number = Value is "" ? 0 : SignalValues.Number(Value);
        if (number is not null && type is "Boolean" && Field is PermitField.MayLoad or PermitField.Watchdog)
            return number % 2 == 1;
        if (number is not null && type is "Double")
            return number.Value;
        if (number is not null && type is "Float")
            return AsFloat(number.Value);
        if (number is not null && IntegerType.Named(type) is { } integer)
            return (double)AsInteger((long)Math.Round(number.Value), integer, type);

        throw new FormatException($"{SignalValues.Show(Value)} cannot be written to a variable of type {type}.");
    }

    private double AsFloat(double number)
    {
        if (Field is PermitField.Seq or PermitField.Watchdog)
            return number % LargestWholeFloat;
        if (Field == PermitField.LoadUntil && Math.Abs(number) > LargestWholeFloat)
            throw DoesNotFit("Float");
        return number;
    }

    private long AsInteger(long number, IntegerType integer, string type)
    {
        // These count on for ever, and the PLC allows for their wrapping.
        if (Field is PermitField.LoadUntil or PermitField.Seq or PermitField.Watchdog || integer.Wrap(number) == number)
            return integer.Wrap(number);

        // A rate is only shown. A permit comes four times in its life, so one that lives half as long leaves no gap.
        var mayBeCut = Field == PermitField.Rate || (Field == PermitField.TtlMs && integer.Largest >= number / 2);
        return mayBeCut ? integer.Largest : throw DoesNotFit(type);
    }

    private FormatException DoesNotFit(string type)
    {
        var otherWay = Field == PermitField.TtlMs ? ", or shorten permitTtl" : "";
        return new FormatException(
            $"{SignalValues.Show(Value)} does not fit a variable of type {type}. Make that a 32-bit integer{otherWay}."
        );
    }
}
