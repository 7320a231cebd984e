using System.Globalization;
using NCalc;
using NCalc.Exceptions;
using Sparewatch.Core.Expressions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;
using Expression = Sparewatch.Core.Expressions.Expression;

namespace Sparewatch.Ingest.Expressions;

/// <summary>Parses an expression with NCalc, and turns it into the tree that the engine evaluates.</summary>
/// <remarks>
/// Only what this class lists can be evaluated, so an expression reaches nothing but channels. It also refuses the forms
/// that NCalc would accept, but not read as most people mean them.
/// </remarks>
internal static class ExpressionCompiler
{
    private const int MaxQuotedCharacters = 60;

    private static readonly LogicalExpressionParserOptions Options = new()
    {
        FloatingPointNumberType = FloatingPointNumberType.Double,
        IntegerNumberType = IntegerNumberType.Int64,
    };

    private static readonly Literal True = new(ChannelValue.Of(true));
    private static readonly Literal False = new(ChannelValue.Of(false));

    /// <param name="isTest">Whether it must give a truth, and not a word.</param>
    /// <returns>Null after an error.</returns>
    public static Formula? Read(YamlValue value, bool isTest)
    {
        if (value.Items is not null)
        {
            value.Error($"{value.Key} must be an expression; put one that starts with [ in quotes");
            return null;
        }

        if (value.Text() is not { } text)
        {
            return null;
        }

        try
        {
            var prepared = new ExpressionText(text);
            var parsed = Parse(prepared);
            var root = isTest ? CompileNumber(parsed) : Compile(parsed);
            return new Formula(text, value.Line, root, prepared.BareNames);
        }
        catch (BadInputException error)
        {
            value.Error($"the expression '{Quote(text)}' cannot be used: {error.Message}");
            return null;
        }
    }

    private static LogicalExpression Parse(ExpressionText text)
    {
        try
        {
            return LogicalExpressionParser.Parse(text.Rewritten, Options, CultureInfo.InvariantCulture, default);
        }
        catch (Exception error)
            when (error
                    is NCalcException
                        or FormatException
                        or OverflowException
                        or ArgumentException
                        or InvalidOperationException
            )
        {
            throw new BadInputException($"its syntax is wrong {text.PlaceOf(error.Message)}");
        }
    }

    private static Expression Compile(LogicalExpression parsed) =>
        parsed switch
        {
            Identifier identifier => CompileChannel(identifier.Name),
            ValueExpression literal => new Literal(ValueOf(literal.Value)),
            UnaryExpression unary => CompileUnary(unary),
            BinaryExpression binary => CompileBinary(binary),
            TernaryExpression choice => CompileChoice(
                choice.LeftExpression,
                choice.MiddleExpression,
                choice.RightExpression
            ),
            Function call => CompileCall(call.Identifier.Name, call.Parameters),
            _ => throw new BadInputException("a list in parentheses may only follow 'in'"),
        };

    private static Expression CompileNumber(LogicalExpression parsed)
    {
        var expression = Compile(parsed);
        if (expression is Literal { Value.Text: { } word })
        {
            throw new BadInputException($"'{Quote(word)}' stands where a number or a truth is needed");
        }

        return expression;
    }

    private static ChannelReference CompileChannel(string name) =>
        Names.Fault(name) is { } fault ? throw new BadInputException(fault) : new ChannelReference(name);

    private static ChannelValue ValueOf(object? literal) =>
        literal switch
        {
            string word => ChannelValue.Of(word),
            bool truth => ChannelValue.Of(truth),
            int whole => ChannelValue.Of(whole),
            long whole => ChannelValue.Of(whole),
            double number when double.IsFinite(number) => ChannelValue.Of(number),
            _ => throw new BadInputException("a constant must be a finite number, a word in quotes, true or false"),
        };

    private static Expression CompileUnary(UnaryExpression unary)
    {
        var operand = CompileNumber(unary.Expression);
        return unary.Type switch
        {
            UnaryExpressionType.Not => Not(operand),
            UnaryExpressionType.Negate => new Calculation(x => -x[0], operand),
            UnaryExpressionType.Positive => operand,
            UnaryExpressionType.BitwiseNot => new Calculation(
                x => ExpressionFunctions.Bitwise(x[0], 0, (word, _) => ~word),
                operand
            ),
            _ => throw new BadInputException("there is no factorial"),
        };
    }

    private static Expression CompileBinary(BinaryExpression binary)
    {
        CheckGrouping(binary);
        var left = binary.LeftExpression;
        var right = binary.RightExpression;
        return binary.Type switch
        {
            BinaryExpressionType.And => new Choice(CompileNumber(left), TruthOf(right), False),
            BinaryExpressionType.Or => new Choice(CompileNumber(left), True, TruthOf(right)),
            BinaryExpressionType.Equal => new Equality(Compile(left), Compile(right)),
            BinaryExpressionType.NotEqual => Not(new Equality(Compile(left), Compile(right))),
            BinaryExpressionType.In => CompileMembership(left, right),
            BinaryExpressionType.NotIn => Not(CompileMembership(left, right)),
            _ => new Calculation(OperatorOf(binary.Type), CompileNumber(left), CompileNumber(right)),
        };
    }

    private static Func<ReadOnlySpan<double>, double> OperatorOf(BinaryExpressionType type) =>
        type switch
        {
            BinaryExpressionType.Plus => x => x[0] + x[1],
            BinaryExpressionType.Minus => x => x[0] - x[1],
            BinaryExpressionType.Times => x => x[0] * x[1],
            BinaryExpressionType.Div => x => x[0] / x[1],
            BinaryExpressionType.Modulo => x => x[0] % x[1],
            BinaryExpressionType.Exponentiation => x => Math.Pow(x[0], x[1]),
            BinaryExpressionType.Lesser => x => x[0] < x[1] ? 1 : 0,
            BinaryExpressionType.LesserOrEqual => x => x[0] <= x[1] ? 1 : 0,
            BinaryExpressionType.Greater => x => x[0] > x[1] ? 1 : 0,
            BinaryExpressionType.GreaterOrEqual => x => x[0] >= x[1] ? 1 : 0,
            BinaryExpressionType.BitwiseAnd => x => ExpressionFunctions.Bitwise(x[0], x[1], (a, b) => a & b),
            BinaryExpressionType.BitwiseOr => x => ExpressionFunctions.Bitwise(x[0], x[1], (a, b) => a | b),
            BinaryExpressionType.LeftShift => x => ExpressionFunctions.Shift(x[0], x[1]),
            BinaryExpressionType.RightShift => x => ExpressionFunctions.Shift(x[0], -x[1]),
            BinaryExpressionType.BitwiseXOr => throw new BadInputException(
                "'^' could mean a power or an exclusive or; write ** or !="
            ),
            _ => throw new BadInputException($"there is no operator '{type}'"),
        };

    /// <summary>Refuses what parses, but is grouped otherwise than it reads.</summary>
    private static void CheckGrouping(BinaryExpression binary)
    {
        var left = binary.LeftExpression;
        if (IsComparison(binary) && left is UnaryExpression { Type: UnaryExpressionType.Not })
        {
            throw new BadInputException("'not' binds tighter than a comparison; write not (a == b)");
        }

        if (IsOrdering(binary) && IsOrdering(left))
        {
            throw new BadInputException("comparisons cannot be chained; write a < b and b < c");
        }

        var isBitwise = binary.Type is BinaryExpressionType.BitwiseAnd or BinaryExpressionType.BitwiseOr;
        if (isBitwise && (IsComparison(left) || IsComparison(binary.RightExpression)))
        {
            throw new BadInputException("& and | work on bits; write (a & 4) == 4, or join tests with 'and' and 'or'");
        }
    }

    private static bool IsOrdering(LogicalExpression parsed) =>
        (parsed as BinaryExpression)?.Type
            is BinaryExpressionType.Lesser
                or BinaryExpressionType.LesserOrEqual
                or BinaryExpressionType.Greater
                or BinaryExpressionType.GreaterOrEqual;

    private static bool IsComparison(LogicalExpression parsed) =>
        IsOrdering(parsed)
        || (parsed as BinaryExpression)?.Type
            is BinaryExpressionType.Equal
                or BinaryExpressionType.NotEqual
                or BinaryExpressionType.In
                or BinaryExpressionType.NotIn;

    private static Equality CompileMembership(LogicalExpression subject, LogicalExpression list)
    {
        IEnumerable<LogicalExpression> members = list is LogicalExpressionList items ? items : [list];
        return new Equality([Compile(subject), .. members.Select(Compile)]);
    }

    private static Choice CompileChoice(LogicalExpression test, LogicalExpression ifTrue, LogicalExpression ifFalse) =>
        new(CompileNumber(test), Compile(ifTrue), Compile(ifFalse));

    private static Expression CompileCall(string name, LogicalExpressionList arguments)
    {
        if (name.Equals("if", StringComparison.OrdinalIgnoreCase))
        {
            CheckCount(name, arguments, min: 3, max: 3);
            return CompileChoice(arguments[0], arguments[1], arguments[2]);
        }

        if (name.Equals("rate", StringComparison.OrdinalIgnoreCase))
        {
            return CompileRate(arguments);
        }

        if (!ExpressionFunctions.All.TryGetValue(name, out var function))
        {
            var names = ExpressionFunctions.All.Keys.Concat(["if", "rate"]).Order(StringComparer.Ordinal).ToList();
            var suggestion = Spelling.Suggestion(name, names);
            var hint = suggestion.Length > 0 ? suggestion : $"; the functions are {string.Join(", ", names)}";
            throw new BadInputException($"unknown function '{Quote(name)}'{hint}");
        }

        CheckCount(name, arguments, function.MinArguments, function.MaxArguments);
        Expression[] operands = [.. arguments.Select(CompileNumber)];
        if (name.StartsWith("bit", StringComparison.OrdinalIgnoreCase))
        {
            CheckBitField(operands);
        }

        return new Calculation(function.Apply, operands);
    }

    private static Rate CompileRate(LogicalExpressionList arguments)
    {
        var written = arguments.Count == 2 ? (arguments[1] as ValueExpression)?.Value as string : null;
        if (!Durations.TryParse(written, out var per) || per <= TimeSpan.Zero)
        {
            throw new BadInputException("rate takes a channel and a duration, such as rate(tank.temp, 1min)");
        }

        var operand = CompileNumber(arguments[0]);
        if (!operand.Channels.Any())
        {
            throw new BadInputException("the rate of a constant is never computed");
        }

        return new Rate(operand, per);
    }

    /// <summary>Checks the position and the width of a field, where they are constants.</summary>
    private static void CheckBitField(Expression[] operands)
    {
        double ConstantOr(int index, double otherwise) =>
            operands.ElementAtOrDefault(index) is Literal literal ? literal.Value.Number : otherwise;

        if (double.IsNaN(ExpressionFunctions.Bits(word: 0, from: ConstantOr(1, 0), count: ConstantOr(2, 1))))
        {
            throw new BadInputException(
                $"a field is one or more of the bits from 0 to {ExpressionFunctions.MaxBits - 1}"
            );
        }
    }

    private static void CheckCount(string name, LogicalExpressionList arguments, int min, int max)
    {
        if (arguments.Count < min || arguments.Count > max)
        {
            var wanted = min == max ? DisplayText.Count(min, "argument") : $"from {min} to {max} arguments";
            throw new BadInputException($"{name} takes {wanted}, but has {arguments.Count}");
        }
    }

    private static Calculation Not(Expression operand) => new(x => x[0] == 0 ? 1 : 0, operand);

    private static Calculation TruthOf(LogicalExpression parsed) => new(x => x[0] != 0 ? 1 : 0, CompileNumber(parsed));

    private static string Quote(string text) => DisplayText.Printable(text, MaxQuotedCharacters);
}
