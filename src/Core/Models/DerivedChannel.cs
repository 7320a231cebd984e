using System.Security.Cryptography;
using System.Text;
using Sparewatch.Core.Expressions;

namespace Sparewatch.Core.Models;

/// <summary>A channel that is computed from others.</summary>
/// <remarks>
/// A parameter's <c>contexts</c> and a block's <c>in_use</c> are such channels too, but hidden ones. A hidden channel
/// is named after its text. So equal ones are computed once, and an edited one does not inherit the old one's value.
/// </remarks>
/// <param name="Formulas">What the model file says, for error messages.</param>
internal sealed record DerivedChannel(string Name, Expression Expression, IReadOnlyList<Formula> Formulas)
{
    /// <summary>The mode of a parameter while none of its contexts holds.</summary>
    public const string NoContext = "(none)";

    /// <summary>The word of a derived mode or unit while it has no value.</summary>
    public const string NoValue = "";

    /// <summary>No channel that a model or an asset names can hold a backslash.</summary>
    private const char HiddenMark = '\\';

    private const int HashBytesInName = 8;

    public bool IsHidden => IsHiddenName(Name);

    public static bool IsHiddenName(string channel) => channel.StartsWith(HiddenMark);

    /// <summary>The derived channels that are not hidden, and the inputs of all.</summary>
    public static IEnumerable<string> ChannelsOf(IReadOnlyList<DerivedChannel> derived) =>
        derived
            .Where(channel => !channel.IsHidden)
            .Select(channel => channel.Name)
            .Union(derived.SelectMany(channel => channel.Expression.Channels));

    /// <summary>The channel that is 0 while a block is not in use.</summary>
    public static DerivedChannel OfUse(Formula inUse) => new(HiddenName("in_use", inUse.Text), inUse.Root, [inUse]);

    /// <summary>The channel whose word is the name of the first context that holds.</summary>
    public static DerivedChannel OfContexts(IReadOnlyList<(string Name, Formula When)> contexts)
    {
        Expression expression = new Literal(ChannelValue.Of(NoContext));
        foreach (var (name, when) in contexts.Reverse())
        {
            expression = new Choice(when.Root, new Literal(ChannelValue.Of(name)), expression);
        }

        var text = string.Join('\0', contexts.Select(context => $"{context.Name}\0{context.When.Text}"));
        return new(HiddenName("contexts", text), expression, [.. contexts.Select(context => context.When)]);
    }

    /// <summary>The channels that may carry words: those that can be compared with one, or passed on as one.</summary>
    /// <param name="isNumeric">Whether this channel's own values must be numbers.</param>
    public IEnumerable<string> TextInputs(bool isNumeric) => TextInputsOf(Expression, !isNumeric && !IsHidden);

    private static IEnumerable<string> TextInputsOf(Expression expression, bool mayBeWord)
    {
        static bool IsNumeric(Expression operand) =>
            operand is Calculation or Rate or Equality or Literal { Value.IsNumber: true };

        var operands = expression.Operands;
        switch (expression)
        {
            case ChannelReference reference:
                return mayBeWord ? [reference.Channel] : [];
            case Equality:
                var comparesWords = !IsNumeric(operands[0]) && !operands.Skip(1).All(IsNumeric);
                return operands.SelectMany(operand => TextInputsOf(operand, comparesWords));
            case Choice:
                var results = operands.Skip(1).SelectMany(operand => TextInputsOf(operand, mayBeWord));
                return TextInputsOf(operands[0], mayBeWord: false).Concat(results);
            default:
                return operands.SelectMany(operand => TextInputsOf(operand, mayBeWord: false));
        }
    }

    private static string HiddenName(string key, string text)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(text));
        return $"{HiddenMark}{key} {Convert.ToHexStringLower(hash, 0, HashBytesInName)}";
    }
}
