-- The two AMD primitives of a ternary adder, as the 7 Series Libraries Guide describes them.
library ieee;
use ieee.std_logic_1164.all;

package vcomponents is
  component LUT6_2
    generic (INIT : bit_vector);
    port (O5, O6 : out std_ulogic; I0, I1, I2, I3, I4, I5 : in std_ulogic);
  end component;
  component CARRY4
    port (CO, O : out std_logic_vector(3 downto 0); CI, CYINIT : in std_ulogic; DI, S : in std_logic_vector(3 downto 0));
  end component;
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity LUT6_2 is
  generic (INIT : bit_vector);
  port (O5, O6 : out std_ulogic; I0, I1, I2, I3, I4, I5 : in std_ulogic);
end;

architecture model of LUT6_2 is
  constant TABLE : bit_vector(63 downto 0) := INIT;
begin
  O5 <= to_stdulogic(TABLE(to_integer(unsigned'(I4, I3, I2, I1, I0))));
  O6 <= to_stdulogic(TABLE(to_integer(unsigned'(I5, I4, I3, I2, I1, I0))));
end;

library ieee;
use ieee.std_logic_1164.all;

entity CARRY4 is
  port (CO, O : out std_logic_vector(3 downto 0); CI, CYINIT : in std_ulogic; DI, S : in std_logic_vector(3 downto 0));
end;

architecture model of CARRY4 is
begin
  process (CI, CYINIT, DI, S)
    variable carry : std_ulogic;
  begin
    carry := CI or CYINIT;
    for place in 0 to 3 loop
      O(place) <= S(place) xor carry;
      carry := (S(place) and carry) or (not S(place) and DI(place));
      CO(place) <= carry;
    end loop;
  end process;
end;
