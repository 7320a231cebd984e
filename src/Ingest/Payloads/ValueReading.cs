using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Makes a sample of one field of the present record. Each method returns why it cannot, or null.</summary>
internal sealed class ValueReading(RecordFields fields)
{
    /// <summary>Finds what no channel can take, not even as a word: a NaN, or bytes that were not UTF-8.</summary>
    public string? FindDamage(Channel channel, int field)
    {
        if (fields.IsNotFinite(field))
        {
            return $"{Excerpt.Of(channel.Name)}: '{Excerpt.Of(fields.Text(field))}' is not a finite number";
        }

        if (RecordFields.HasLostBytes(fields.Text(field)))
        {
            return $"{Excerpt.Of(channel.Name)}: '{Excerpt.Of(fields.Text(field))}' is not UTF-8 text";
        }

        if (!channel.InModel && RecordFields.HasLostBytes(channel.Name))
        {
            return $"the name '{Excerpt.Of(channel.Name)}' is not UTF-8 text";
        }

        return null;
    }

    /// <param name="unit">The unit of measure that the format declares, if any.</param>
    public string? Read(Channel channel, int field, ReadOnlySpan<char> unit, DateTime time, out Sample sample)
    {
        var hasUnit = channel.CanCompare(unit);
        if (fields.Number(field) is { } number)
        {
            return channel.Convert(number, hasUnit ? unit : default, time, out sample);
        }

        // A declared unit also holds for a number that is sent as a string.
        if (hasUnit && !channel.IsStatus && TryReadNumber(field, out number, out var after) && after.IsEmpty)
        {
            return channel.Convert(number, unit, time, out sample);
        }

        return channel.Read(fields.Text(field), time, out sample);
    }

    public string? ReadCalibrated(Channel channel, int field, Calibration calibration, DateTime time, out Sample sample)
    {
        // A calibration is the user's own conversion, so a unit after the number must not be applied as well.
        var raw = fields.Number(field) ?? NumberBeforeUnit(field);
        if (raw is null)
        {
            var fault = channel.Read(fields.Text(field), time, out sample);
            if (fault is not null || sample.Text is not null)
            {
                return fault;
            }

            raw = sample.Value;
        }

        sample = new Sample(channel.Name, time, calibration.Apply(raw.Value));
        if (channel.IsMissingCode(raw.Value))
        {
            return channel.MissingFault;
        }

        if (!double.IsFinite(sample.Value))
        {
            return $"{Excerpt.Of(channel.Name)}: the value is too large once scaled";
        }

        return null;
    }

    /// <summary>Reads a number that has a known unit after it, and ignores the unit.</summary>
    private double? NumberBeforeUnit(int field) =>
        TryReadNumber(field, out var number, out var after) && UnitOfMeasure.IsKnown(after) ? number : null;

    /// <summary>Reads the number that a text starts with, as a channel does: 1.234 is one, but 1,234 is not.</summary>
    private bool TryReadNumber(int field, out double value, out ReadOnlySpan<char> after)
    {
        var text = fields.Text(field).Trim();
        var isNumber = NumberText.TryRead(text, out var number);
        value = number.Value;
        after = text[number.Length..].Trim();
        return isNumber && number is not { IsAmbiguous: true, Mark: DecimalMark.Comma };
    }
}
