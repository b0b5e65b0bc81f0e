import "./device";
import "./plan";
import "./flexibility";
import "./strategy";
