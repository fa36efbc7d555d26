package table

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Condition picks rows: comparisons joined by and and or, of which and binds more tightly.
type Condition struct {
	Text string
	root *clause
	// comparisons lists the clauses that have no parts.
	comparisons []*clause
}

type clause struct {
	// A clause has parts, of which all or any must hold, or else compares a column with a value.
	parts []*clause
	any   bool

	column, operator, value string
	number                  float64
	numeric                 bool
	// doubtful marks a value with and or or in it. It is taken as written only if some row has it.
	doubtful bool
}

var (
	comparisonStart = regexp.MustCompile(`^\s*("[^"]+"|'[^']+'|` + "`[^`]+`" + `|[^<>=!"]+?)\s*(<=|>=|!=|<>|==|=|<|>|\b(?i:contains)\s)\s*`)
	quotedValue     = regexp.MustCompile(`^("[^"]*"|'[^']*')`)
	connective      = regexp.MustCompile(`(?i)^\s+(and|or)(?:\s+|$|\b)|^\s*(&&?|\|\|?)\s*`)
)

// ParseCondition reads text such as `fuel = ELEC and (kw >= 150 or "fast chargers" > 0)`.
func ParseCondition(text string) (*Condition, error) {
	p := conditionParser{Condition: &Condition{Text: text}, rest: text}
	var err error
	if p.root, err = p.list(true, 0); err == nil && strings.TrimSpace(p.rest) != "" {
		err = fmt.Errorf("cannot read %q", strings.TrimSpace(p.rest))
	}
	if err != nil {
		return nil, fmt.Errorf("%w; expected COLUMN OPERATOR VALUE, such as `population > 0`, or several joined by `and` and `or`; put quotes around text with signs in it", err)
	}
	return p.Condition, nil
}

type conditionParser struct {
	*Condition
	rest string
}

// next returns the connective that text begins with, and the text after it.
func next(text string) (isOr, ok bool, rest string) {
	m := connective.FindStringSubmatch(text)
	if m == nil {
		return false, false, text
	}
	return strings.EqualFold(m[1], "or") || strings.HasPrefix(m[2], "|"), true, text[len(m[0]):]
}

func (p *conditionParser) list(or bool, depth int) (*clause, error) {
	joined := &clause{any: or}
	for {
		var part *clause
		var err error
		if or {
			part, err = p.list(false, depth)
		} else {
			part, err = p.operand(depth)
		}
		if err != nil {
			return nil, err
		}
		joined.parts = append(joined.parts, part)
		isOr, ok, rest := next(p.rest)
		if !ok || isOr != or {
			return joined, nil
		}
		p.rest = rest
	}
}

func (p *conditionParser) operand(depth int) (*clause, error) {
	inside, opens := strings.CutPrefix(strings.TrimLeft(p.rest, " "), "(")
	if !opens {
		return p.comparison()
	}
	if p.rest = inside; depth > 20 {
		return nil, errors.New("the brackets are nested too deep")
	}
	group, err := p.list(true, depth+1)
	var closes bool
	if p.rest, closes = strings.CutPrefix(strings.TrimLeft(p.rest, " "), ")"); err == nil && !closes {
		err = errors.New("a bracket is not closed")
	}
	return group, err
}

func (p *conditionParser) comparison() (*clause, error) {
	m := comparisonStart.FindStringSubmatch(p.rest)
	if m == nil {
		return nil, fmt.Errorf("%q is no comparison", strings.TrimSpace(p.rest))
	}
	c := &clause{column: strings.Trim(m[1], "\"'`"), operator: strings.NewReplacer("<>", "!=", "==", "=").Replace(strings.ToLower(strings.TrimSpace(m[2])))}
	p.rest, p.comparisons = p.rest[len(m[0]):], append(p.comparisons, c)
	if quoted := quotedValue.FindString(p.rest); quoted != "" {
		c.value, p.rest = quoted[1:len(quoted)-1], p.rest[len(quoted):]
	} else if p.bareValue(c); strings.ContainsAny(c.value, "<>=") {
		return nil, fmt.Errorf("%q is no single value", c.value)
	} else if number, err := strconv.ParseFloat(c.value, 64); err == nil && finite(number) && c.operator != "contains" {
		c.number, c.numeric = number, true
	}
	if !c.numeric && strings.ContainsAny(c.operator, "<>") {
		return nil, fmt.Errorf("%s compares with a number, which %q is not", c.operator, c.value)
	}
	return c, nil
}

// bareValue runs up to a bracket that it did not open, or to a connective with a comparison after it.
func (p *conditionParser) bareValue(c *clause) {
	end := 0
	for open := 0; end < len(p.rest); end++ {
		if _, ok, after := next(p.rest[end:]); ok && comparisonStart.MatchString(after) {
			break
		} else if ok || p.rest[end] == ',' {
			c.doubtful = true
		}
		if open += boolInt(p.rest[end] == '(') - boolInt(p.rest[end] == ')'); open < 0 {
			break
		}
	}
	c.value, p.rest = strings.TrimSpace(p.rest[:end]), p.rest[end:]
}

// names reports that a cell has the comparison's text: as a whole, or under contains as a part.
func (c *clause) names(cell string) bool {
	if c.operator == "contains" {
		return strings.Contains(strings.ToLower(cell), strings.ToLower(c.value))
	}
	return strings.EqualFold(cell, c.value)
}
